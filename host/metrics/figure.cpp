#include "host/metrics/figure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/base/strings.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

using Seen = const Observation&;
using Summary = const GroupSummary&;
using enum Figure::Total;

// Divides a sum by the versions that add to it, which are all of them unless `counted` is given.
auto mean_of(double Sums::* sum, double Sums::* counted = nullptr, double offset = 0) {
  return [=](Summary group, std::size_t method) {
    const Sums& sums = group.sums[method];
    const double versions = counted == nullptr ? static_cast<double>(group.versions) : sums.*counted;
    return versions == 0 ? NAN : sums.*sum / versions + offset;
  };
}

Figure mrr() {
  return {
      "mrr", "MRR", true, mean, 3, [](Seen seen) { return seen.reciprocal_rank(); }, mean_of(&Sums::reciprocal_rank)};
}

Figure exam(double Sums::* counted) {
  return {"exam", "EXAM", false, mean, 4, [](Seen seen) { return seen.exam(); }, mean_of(&Sums::exam, counted)};
}

std::vector<Figure> top_k_counts(Ties ties) {
  std::vector<Figure> figures;
  for (const int k : {1, 3, 5, 10}) {
    figures.push_back({"top" + std::to_string(k), "Top-" + std::to_string(k), true, count,
                       ties == Ties::expected ? 1 : 0, [k](Seen seen) { return seen.chance_within(k); },
                       [k](Summary group, std::size_t method) { return group.sums[method].found_within(k - 1); }});
  }
  return figures;
}

std::vector<Figure> effort_figures() {
  const auto effort = [](Seen seen) { return seen.effort; };
  std::vector<Figure> figures{{"accuracy", "Accuracy", false, mean, 2, effort, mean_of(&Sums::effort)},
                              {"median", "Median", false, median, 1, effort,
                               [](Summary group, std::size_t method) { return group.medians[method]; }},
                              exam(nullptr),
                              mrr()};
  for (std::size_t n = 0; n < n_score_count; ++n) {
    figures.push_back({"n" + std::to_string(n), "n = " + std::to_string(n), true, mean, 1,
                       [n](Seen seen) { return 100 * seen.chance_within(static_cast<double>(n + 1)); },
                       [n](Summary group, std::size_t method) {
                         return 100 * group.sums[method].found_within(n) / static_cast<double>(group.versions);
                       }});
  }
  return figures;
}

std::vector<Figure> top_k_figures(Ties ties) {
  std::vector<Figure> figures = top_k_counts(ties);
  figures.insert(figures.end(),
                 {mrr(),
                  {"map", "MAP", true, mean, 3, [](Seen seen) { return seen.average_precision; },
                   mean_of(&Sums::average_precision)},
                  {"ranked", "Ranked", true, count, 0, [](Seen seen) { return seen.is_ranked() ? 1.0 : 0.0; },
                   [](Summary group, std::size_t method) { return group.sums[method].ranked; }},
                  {"mfr", "MFR", false, mean, 2, [](Seen seen) { return seen.effort + 1; },
                   mean_of(&Sums::effort, &Sums::ranked, 1)},
                  {"mar", "MAR", false, mean, 2, [](Seen seen) { return seen.mean_rank; },
                   mean_of(&Sums::mean_rank, &Sums::ranked)},
                  exam(&Sums::with_exam)});
  return figures;
}

}  // namespace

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

std::vector<Figure> summary_figures(Protocol protocol, Ties ties) {
  return protocol == Protocol::effort ? effort_figures() : top_k_figures(ties);
}

std::vector<Figure> figures_of(Protocol protocol, Ties ties) {
  std::vector<Figure> figures = summary_figures(protocol, ties);
  if (protocol == Protocol::effort) std::ranges::move(top_k_counts(ties), std::back_inserter(figures));
  return figures;
}

std::vector<LeaderboardPlace> leaderboard_order(const GroupSummary& group, Protocol protocol) {
  std::vector<std::array<double, 4>> merits;
  std::vector<LeaderboardPlace> places;
  for (const Sums& sums : group.sums) {
    places.push_back({merits.size(), 0});
    merits.push_back({-sums.effort / static_cast<double>(group.versions)});
    if (protocol == Protocol::effort) continue;
    merits.back() = {sums.found_within(0), sums.found_within(2), sums.found_within(4), sums.reciprocal_rank};
    for (double& merit : merits.back()) merit = round_as_written(merit);
  }
  std::ranges::stable_sort(places, std::greater{}, [&](LeaderboardPlace place) { return merits[place.method]; });
  for (std::size_t index = 0; index < places.size(); ++index) {
    const bool is_equal = index > 0 && merits[places[index].method] == merits[places[index - 1].method];
    places[index].rank = is_equal ? places[index - 1].rank : index + 1;
  }
  return places;
}

Figure find_figure(std::string_view name, Protocol protocol, Ties ties) {
  std::vector<Figure> figures = figures_of(protocol, ties);
  std::vector<std::string_view> names;
  names.reserve(figures.size());
  for (const Figure& figure : figures) names.emplace_back(figure.name);
  return figures[name.empty() ? 0 : choose("--by", name, names)];
}

}  // namespace doric
