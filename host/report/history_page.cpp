#include "host/report/history_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/report/html.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric {
namespace {

std::string run_name(const HistoryRun& run) {
  return !run.label.empty() ? run.label : !run.started.empty() ? run.started.substr(0, 10) : to_utf8(run.path);
}

// The ends of long names are kept, since paths and builds differ there.
std::string short_name(std::string_view name) {
  constexpr std::size_t most_bytes = 18;
  if (name.size() <= most_bytes) return std::string(name);
  name.remove_prefix(name.size() - most_bytes);
  while (!name.empty() && is_continuation(name[0])) name.remove_prefix(1);
  return "…" + std::string(name);
}

class LineChart {
 public:
  LineChart(std::span<const HistoryRun> runs, std::span<const Trend> trends) : runs_(runs), trends_(trends) {
    double largest = 0;
    for (const Trend& trend : trends) {
      for (const double value : trend.values) largest = std::fmax(largest, value);
    }
    const double power = largest > 0 ? std::pow(10, std::floor(std::log10(largest / ticks))) : 1;
    for (const double multiple : {10, 5, 2, 1}) {
      if (multiple * power * ticks >= largest) step_ = multiple * power;
    }
  }

  std::string svg() const {
    std::string body = axes();
    for (std::size_t index = 0; index < trends_.size(); ++index) body += line(index);
    return fmt::format(R"(<div class="card"><svg viewBox="0 0 1100 {}" width="100%" role="img">{}</svg></div>)",
                       bottom + 30, body);
  }

 private:
  static constexpr int ticks = 5;
  static constexpr double left = 80;
  static constexpr double right = 900;
  static constexpr double top = 15;
  static constexpr double bottom = 255;

  double x(std::size_t run) const {
    return left + (right - left) * (static_cast<double>(run) + 0.5) / static_cast<double>(runs_.size());
  }
  double y(double value) const { return bottom - (bottom - top) * value / (step_ * ticks); }

  std::string axes() const {
    std::string text;
    for (int tick = 0; tick <= ticks; ++tick) {
      text += fmt::format(R"svg(<path d="M{} {:.1f}H{}" stroke="var(--rule)"/>)svg", left, y(tick * step_), right);
      text += html::label(left - 8, y(tick * step_) + 4, "end", fmt::format("{:.7g}", tick * step_));
    }
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      if (run % (1 + (runs_.size() - 1) / 6) == 0)
        text += html::label(x(run), bottom + 22, "middle", short_name(run_name(runs_[run])));
      if (runs_[run].changes.empty()) continue;
      text += fmt::format(R"svg(<path d="M{:.1f} {}l4 7h-8z" fill="var(--quiet)"><title>{}</title></path>)svg", x(run),
                          bottom + 1, escape_xml(runs_[run].changes));
    }
    return text;
  }

  std::string line(std::size_t index) const {
    const Trend& trend = trends_[index];
    std::string path;
    std::string dots;
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      const double value = trend.values[run];
      if (!std::isfinite(value)) continue;
      const bool is_joined = run > 0 && std::isfinite(trend.values[run - 1]) && !runs_[run].has_new_rules;
      path += fmt::format("{}{:.1f} {:.1f}", is_joined ? 'L' : 'M', x(run), y(value));
      dots += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}"><title>{}, {}: {:.4g}</title></circle>)", x(run),
                          y(value), runs_.size() > 100 ? 1 : 3, escape_xml(trend.name),
                          escape_xml(run_name(runs_[run])), value);
    }
    const double legend = top + 10 + 20 * static_cast<double>(index);
    return fmt::format(
               R"svg(<g fill="var(--series-{0})"><path d="{1}M{2} {3}h20" fill="none" stroke="var(--series-{0})" stroke-width="2"/>{4}</g>)svg",
               index, path, right + 15, legend, dots) +
           html::label(right + 42, legend + 4, "start", short_name(trend.name));
  }

  std::span<const HistoryRun> runs_;
  std::span<const Trend> trends_;
  double step_ = 1;
};

}  // namespace

std::string make_history_page(const History& history, std::span<const Trend> methods) {
  const std::vector<HistoryRun>& runs = history.runs();
  Trend size{"usable versions", {}};
  Trend speed{"versions a second", {}};
  html::Rows rows{
      {{"Run", "text"}, {"Started", "text"}, {"Label", "text"}, {"Versions"}, {"Seconds"}, {"Changes", "text"}}};
  for (const HistoryRun& run : runs) {
    size.values.push_back(static_cast<double>(run.usable));
    speed.values.push_back(run.seconds > 0 ? static_cast<double>(run.usable) / run.seconds : NAN);
    rows.push_back({{to_utf8(run.path), "text"},
                    {run.started, "text"},
                    {run.label, "text"},
                    {std::to_string(run.usable)},
                    {fmt::format("{:.3g}", run.seconds)},
                    {run.changes, "text"}});
  }
  const Figure& figure = history.figures()[history.main_figure()];
  return html::page(
      "history", "History",
      counted(runs.size(), "run") +
          ". A triangle marks a run whose settings or corpus changed. The lines break where the rules of judging did.",
      html::section("The methods' " + figure.name,
                    fmt::format("Over the {} that all runs share. {} is better. {}",
                                counted(history.shared_versions(), "version"),
                                figure.higher_is_better ? "Higher" : "Lower", history.rules()),
                    LineChart(runs, methods).svg()) +
          html::section("Size of the corpus", "Each run's own versions.", LineChart(runs, {&size, 1}).svg()) +
          html::section("Speed", "Of the whole run; for shards, of their times added up.",
                        LineChart(runs, {&speed, 1}).svg()) +
          html::section("Runs", "", html::table("runs", rows)));
}

}  // namespace doric
