#include "host/report/diagrams.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/report/html.hpp"
#include "io/base/encoding.hpp"
#include "io/files/markup.hpp"

namespace doric::svg {
namespace {

constexpr double width = 680;
constexpr std::array<std::string_view, 8> series_colours{"#0b5cad", "#c8500a", "#00795c", "#a23f86",
                                                         "#8a6d00", "#444c57", "#1688ad", "#b3261e"};

std::string line(double x, double y, double to_x, double to_y, std::string_view colour, double thickness = 1) {
  return fmt::format(R"svg(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="var(--{})" stroke-width="{}"/>)svg", x, y,
                     to_x, to_y, colour, thickness);
}

// Maps values to places, from a round number at or below the least to one at or above the greatest.
class Axis {
 public:
  Axis(double least, double greatest, double start, double end, double least_step = 0) : start_(start), end_(end) {
    const double span = greatest > least ? greatest - least : 1;
    const double power = std::pow(10, std::floor(std::log10(span / 6)));
    step_ = std::max(least_step, power * (span <= 10 * power   ? 1
                                          : span <= 20 * power ? 2
                                          : span <= 50 * power ? 5
                                                               : 10));
    first_ = std::floor(least / step_);
    steps_ = std::max(1, static_cast<int>(std::ceil(greatest / step_ - first_)));
  }

  double operator()(double value) const { return start_ + (value / step_ - first_) / steps_ * (end_ - start_); }

  // Visits the place and the text of each tick.
  template <class Visit>
  void for_each_tick(Visit visit) const {
    for (int tick = 0; tick <= steps_; ++tick)
      visit((*this)((first_ + tick) * step_), fmt::format("{:.6g}", (first_ + tick) * step_));
  }

 private:
  double start_;
  double end_;
  double step_;
  double first_;
  int steps_;
};

std::string curve(std::span<const std::pair<double, double>> points, std::span<const std::pair<double, double>> marked,
                  std::size_t number) {
  constexpr std::array dashes{"none", "7 3", "2 3", "9 3 2 3", "4 4"};
  constexpr std::array markers{"m-4,0a4,4 0 1,0 8,0a4,4 0 1,0 -8,0z",
                               "m-3.5,-3.5h7v7h-7z",
                               "m0,-4.6l4.4,7.8h-8.8z",
                               "m0,-5l5,5l-5,5l-5,-5z",
                               "m0,4.6l4.4,-7.8h-8.8z",
                               "m-1.5,-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z"};
  const std::string colour = fmt::format("var(--series-{})", number % series_colours.size());
  std::string text = fmt::format(R"(<polyline fill="none" stroke="{}" stroke-width="2" stroke-dasharray="{}" points=")",
                                 colour, dashes[number % dashes.size()]);
  for (const auto& [x, y] : points) text += fmt::format("{:.1f},{:.1f} ", x, y);
  text += fmt::format(R"("/><path fill="{}" d=")", colour);
  for (const auto& [x, y] : marked) text += fmt::format("M{:.1f},{:.1f}{}", x, y, markers[number % markers.size()]);
  return text + "\"/>\n";
}

}  // namespace

std::string diagram(std::string_view title, double across, double down, std::string_view body) {
  return fmt::format(
      R"(<svg class="diagram" role="img" aria-label="{0}" width="{1}" height="{2}" viewBox="0 0 {1} {2}">{3}</svg>)"
      "\n",
      escape_xml(title), across, down, body);
}

std::string for_print(std::string diagram) {
  std::vector<std::pair<std::string, std::string_view>> colours{
      {"ink", "#1c2430"}, {"quiet", "#5b6675"}, {"rule", "#e2e0da"}, {"accent", "#0b5cad"}};
  for (std::size_t number = 0; number < series_colours.size(); ++number)
    colours.emplace_back(fmt::format("series-{}", number), series_colours[number]);
  for (const auto& [name, colour] : colours) {
    const std::string variable = "\"var(--" + name + ")\"";
    for (std::size_t at = 0; (at = diagram.find(variable, at)) != std::string::npos;)
      diagram.replace(at + 1, variable.size() - 2, colour);
  }
  diagram.insert(diagram.find('>') + 1, R"(<rect width="100%" height="100%" fill="#ffffff"/>)");
  return "<!-- Written by doric report. -->\n" +
         diagram.insert(4, R"( xmlns="http://www.w3.org/2000/svg" font-family="Helvetica, Arial, sans-serif")");
}

std::string shortened(std::string name) {
  if (count_characters(name) <= 26) return name;
  while (count_characters(name) > 25 || !is_utf8(name)) name.pop_back();
  return name + "…";
}

std::string line_plot(std::string_view title, std::string_view x_label, std::span<const double> xs,
                      std::string_view y_label, std::span<const Series> series) {
  constexpr double left = 64;
  constexpr double bottom = 330;
  constexpr std::size_t legend_columns = 3;
  double highest = 0;
  for (const Series& each : series) highest = std::max(highest, std::ranges::max(each.values));
  const Axis x(xs.front(), xs.back(), left, width - 20, 1);
  const Axis y(0, highest, bottom, 14);

  std::string body;
  y.for_each_tick([&](double at, const std::string& text) {
    body +=
        line(left, at, width - 20, at, at == bottom ? "quiet" : "rule") + html::label(left - 8, at + 4, "end", text);
  });
  x.for_each_tick([&](double at, const std::string& text) {
    body += line(at, bottom, at, bottom + 5, "quiet") + html::label(at, bottom + 19, "middle", text);
  });
  body += html::label((left + width) / 2, bottom + 39, "middle", x_label);
  body += fmt::format(R"svg(<g transform="translate(14,{}) rotate(-90)">{}</g>)svg", bottom / 2,
                      html::label(0, 0, "middle", y_label));
  double legend = 0;
  for (std::size_t number = 0; number < series.size(); ++number) {
    std::vector<std::pair<double, double>> points;
    std::vector<std::pair<double, double>> marked;
    for (std::size_t index = 0; index < xs.size(); ++index) {
      points.emplace_back(x(xs[index]), y(series[number].values[index]));
      if (index % (xs.size() / 20 + 1) == 0) marked.push_back(points.back());
    }
    const std::size_t legend_row = number / legend_columns;
    const double start = left + 205 * static_cast<double>(number % legend_columns);
    legend = bottom + 64 + 21 * static_cast<double>(legend_row);
    body += curve(points, marked, number) + curve(std::array{std::pair(start, legend), std::pair(start + 36, legend)},
                                                  std::array{std::pair(start + 18, legend)}, number);
    body += html::label(start + 43, legend + 4, "start", shortened(series[number].label));
  }
  return diagram(title, width, legend + 16, body);
}

std::string range_plot(std::string_view title, std::string_view x_label, std::span<const Range> rows) {
  constexpr double row_height = 22;
  double least = rows[0].value;
  double greatest = least;
  for (const Range& row : rows) {
    least = std::min({least, row.low, row.value});
    greatest = std::max({greatest, row.high, row.value});
  }
  const Axis x(least, greatest, 200, width - 24);
  const double bottom = row_height * static_cast<double>(rows.size() + 1);
  std::string body;
  x.for_each_tick([&](double at, const std::string& text) {
    body += line(at, 6, at, bottom, text == "0" ? "quiet" : "rule") + html::label(at, bottom + 16, "middle", text);
  });
  for (double y = row_height; const Range& row : rows) {
    body += html::label(188, y + 4, "end", shortened(row.label)) + line(x(row.low), y, x(row.high), y, "accent", 2);
    body += fmt::format(R"svg(<circle cx="{:.1f}" cy="{}" r="4" fill="var(--accent)"/>)svg"
                        "\n",
                        x(row.value), y);
    y += row_height;
  }
  return diagram(title, width, bottom + 44, body + html::label((200 + width) / 2, bottom + 36, "middle", x_label));
}

std::string critical_difference_diagram(std::span<const MeanRank> methods, double critical_difference) {
  constexpr double left = 215;
  constexpr double right = width - left;
  constexpr double top = 62;
  const auto last = static_cast<double>(methods.size());
  const auto x = [&](double rank) { return left + (rank - 1) / (last - 1) * (right - left); };
  std::string body = line(left, top, right, top, "ink");
  for (std::size_t tick = 1; tick <= methods.size(); ++tick) {
    const double at = x(static_cast<double>(tick));
    body += line(at, top - 5, at, top, "ink") + html::label(at, top - 10, "middle", std::to_string(tick));
  }
  const double bar_end = std::min(x(1 + critical_difference), width - 4);
  body += line(left, 24, bar_end, 24, "ink") + line(left, 20, left, 28, "ink") + line(bar_end, 20, bar_end, 28, "ink");
  body += html::label((left + bar_end) / 2, 16, "middle", fmt::format("CD = {:.2f}", critical_difference));

  std::string groups;
  double y = top + 4;
  for (std::size_t first = 0, end = 0; first < methods.size(); ++first) {
    const std::size_t end_before = end;
    while (end < methods.size() && methods[end].rank - methods[first].rank < critical_difference) ++end;
    if (end == end_before || end == first + 1) continue;
    y += 8;
    groups += line(x(methods[first].rank) - 4, y, x(methods[end - 1].rank) + 4, y, "accent", 4);
  }
  double lowest = y;
  for (std::size_t index = 0; index < methods.size(); ++index) {
    const bool is_left = 2 * index < methods.size();
    const double level = y + 20 * static_cast<double>(1 + (is_left ? index : methods.size() - 1 - index));
    const double at = x(methods[index].rank);
    body += line(at, top, at, level, "quiet") + line(at, level, is_left ? left - 10 : right + 10, level, "quiet");
    body += html::label(is_left ? left - 15 : right + 15, level + 4, is_left ? "end" : "start",
                        fmt::format("{} ({:.2f})", shortened(methods[index].label), methods[index].rank));
    lowest = std::max(lowest, level);
  }
  return diagram("Critical-difference diagram", width, lowest + 16, body + "<g class=\"alike\">" + groups + "</g>");
}

}  // namespace doric::svg
