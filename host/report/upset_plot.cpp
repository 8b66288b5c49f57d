#include "host/report/upset_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "host/report/diagrams.hpp"
#include "host/report/html.hpp"

namespace doric {
namespace {

constexpr std::size_t most_bars = 26;
constexpr double left = 270;
constexpr double step = 31;
constexpr double bars_bottom = 170;
constexpr double row_height = 24;

double row_middle(std::size_t set) { return bars_bottom + row_height * (static_cast<double>(set) + 0.8); }

std::string column(double x, std::uint32_t combination, std::size_t count, std::size_t highest, std::size_t sets) {
  const double height = 145.0 * static_cast<double>(count) / static_cast<double>(highest);
  std::string svg = fmt::format(
      R"svg(<g data-sets="{}"><rect x="{}" y="{:.1f}" width="22" height="{:.1f}" fill="var(--accent)"/>)svg",
      combination, x - 11, bars_bottom - height, height);
  svg += html::label(x, bars_bottom - height - 5, "middle", std::to_string(count));
  svg += fmt::format(R"svg(<path d="M{} {}V{}" stroke="var(--ink)" stroke-width="2"/>)svg", x,
                     row_middle(std::countr_zero(combination)), row_middle(std::bit_width(combination) - 1));
  for (std::size_t set = 0; set < sets; ++set)
    svg += fmt::format(R"svg(<circle cx="{}" cy="{}" r="6" fill="var(--{})"/>)svg", x, row_middle(set),
                       (combination >> set & 1) != 0 ? "ink" : "rule");
  return svg + "</g>\n";
}

}  // namespace

UpsetPlot upset_plot(std::span<const std::string> sets, std::span<const std::uint32_t> items) {
  std::map<std::uint32_t, std::size_t> counts;
  for (const std::uint32_t item : items) ++counts[item];
  const std::size_t in_none = counts[0];
  counts.erase(0);
  std::vector<std::pair<std::uint32_t, std::size_t>> bars(counts.begin(), counts.end());
  std::ranges::stable_sort(bars, std::greater{}, &std::pair<std::uint32_t, std::size_t>::second);
  bars.resize(std::min(bars.size(), most_bars));

  std::string body;
  for (std::size_t set = 0; set < sets.size(); ++set) {
    const auto size = std::ranges::count_if(items, [&](std::uint32_t item) { return (item >> set & 1) != 0; });
    body += html::label(left - 70, row_middle(set) + 4, "end", svg::shortened(sets[set])) +
            html::label(left - 20, row_middle(set) + 4, "end", std::to_string(size));
  }
  for (std::size_t bar = 0; bar < bars.size(); ++bar)
    body += column(left + step * static_cast<double>(bar) + 5, bars[bar].first, bars[bar].second, bars[0].second,
                   sets.size());
  const std::string cap = counts.size() > bars.size()
                              ? fmt::format(" These are the {} largest of {} combinations.", bars.size(), counts.size())
                              : "";
  return {svg::diagram("UpSet plot", left + step * static_cast<double>(bars.size()), row_middle(sets.size()), body),
          fmt::format("None of them finds the other {}.{}", in_none, cap)};
}

}  // namespace doric
