#include "host/metrics/figure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/metrics/tally.hpp"
#include "io/base/strings.hpp"

namespace doric {

double Figure::over(std::vector<double> values) const {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  if (total == Total::count) return sum;
  if (values.empty()) return NAN;
  if (total == Total::mean) return sum / static_cast<double>(values.size());
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::ranges::nth_element(values, middle);
  return values.size() % 2 == 1 ? *middle : (*std::max_element(values.begin(), middle) + *middle) / 2;
}

std::vector<Figure> figures_of(Protocol protocol) {
  using Seen = const Observation&;
  using enum Figure::Total;
  std::vector<Figure> figures;
  if (protocol == Protocol::effort) {
    figures = {{"accuracy", false, mean, [](Seen seen) { return seen.effort; }},
               {"median", false, median, [](Seen seen) { return seen.effort; }},
               {"exam", false, mean, [](Seen seen) { return (seen.effort + 1) / seen.units; }}};
    for (std::size_t n = 0; n < n_score_count; ++n)
      figures.push_back({"n" + std::to_string(n), true, mean,
                         [n](Seen seen) { return seen.effort <= static_cast<double>(n) ? 100.0 : 0.0; }});
  }
  for (const std::uint32_t k : top_k_limits)
    figures.push_back(
        {"top" + std::to_string(k), true, count, [k](Seen seen) { return seen.ranks.is_within(k) ? 1.0 : 0.0; }});
  figures.push_back({"mrr", true, mean, [](Seen seen) { return seen.ranks.best == 0 ? 0 : 1 / seen.ranks.best; }});
  if (protocol == Protocol::top_k) {
    figures.insert(figures.end(),
                   {{"map", true, mean, [](Seen seen) { return seen.ranks.average_precision; }},
                    {"ranked", true, count, [](Seen seen) { return seen.ranks.best == 0 ? 0.0 : 1.0; }},
                    {"mfr", false, mean, [](Seen seen) { return seen.ranks.best == 0 ? NAN : seen.ranks.best; }},
                    {"mar", false, mean, [](Seen seen) { return seen.ranks.best == 0 ? NAN : seen.ranks.mean; }}});
  }
  return figures;
}

Figure find_figure(std::string_view name, Protocol protocol) {
  std::vector<Figure> figures = figures_of(protocol);
  std::vector<std::string_view> names;
  names.reserve(figures.size());
  for (const Figure& figure : figures) names.emplace_back(figure.name);
  return figures[name.empty() ? 0 : choose("--by", name, names)];
}

}  // namespace doric
