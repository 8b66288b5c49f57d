#include "host/metrics/observation.hpp"

#include <algorithm>
#include <vector>

#include "kernels/elementary.hpp"

namespace doric {
namespace {

// Returns 1/(above + 1) + … + 1/(above + count), to within a few units in the last place.
double harmonic_sum(double above, double count) {
  // The first terms are added one by one, until the Euler-Maclaurin series for the rest is exact to 17 digits.
  constexpr double series_start = 32;
  double sum = 0;
  for (; count > 0 && (above < series_start || count < 4); --count) sum += 1 / ++above;
  if (count == 0) return sum;
  const auto correction = [](double n) {
    const double square = 1 / (n * n);
    return 0.5 / n - square * (1.0 / 12 - square * (1.0 / 120 - square * (1.0 / 252 - square / 240)));
  };
  // The last factor makes up for the rounding of the ratio, which would show in a logarithm near 0.
  const double ratio = 1 + count / above;
  return sum + elementary::log(ratio) * (count / above / (ratio - 1)) + (correction(above + count) - correction(above));
}

double first_possible_rank(const FaultRank& rank) { return rank.tied > 0 ? rank.above + 1.0 : rank.rank; }

}  // namespace

double RandomTie::chance_within(double rank) const {
  const double places = std::floor(rank) - above;
  if (places <= 0 || places > innocent) return places <= 0 ? 0 : 1;
  // The chance that no faulty unit takes one of the places is symmetric in the two counts, so the shorter product does.
  const double size = static_cast<double>(innocent) + faulty;
  const double longer = std::max<double>(places, faulty);
  if (std::min<double>(places, faulty) == 1) return longer / size;
  double none = 1;
  for (std::uint32_t taken = 0; taken < std::min<double>(places, faulty); ++taken)
    none *= (size - longer - taken) / (size - taken);
  return 1 - none;
}

double RandomTie::reciprocal_rank(double cut) const {
  if (faulty == 1) return harmonic_sum(above, std::clamp(cut - above, 0.0, innocent + 1.0)) / (innocent + 1.0);
  double sum = 0;
  for_each_rank(cut, [&](double rank, double chance) { sum += chance / rank; });
  return sum;
}

// A faulty unit lies at each place p of the n with the chance b/n. The other b - 1 are then spread evenly, so that
// (p - 1)(b - 1)/(n - 1) of them are expected before it.
double RandomTie::precision_sum(double faulty_above, double cut) const {
  const double size = static_cast<double>(innocent) + faulty;
  const double places = std::clamp(cut - above, 0.0, size);
  const double reciprocals = harmonic_sum(above, places);
  const double others = faulty == 1 ? 0 : (faulty - 1.0) / (size - 1) * (places - (above + 1.0) * reciprocals);
  return faulty / size * ((faulty_above + 1) * reciprocals + others);
}

Observation Observation::of_ranks(std::span<const FaultRank> ranks, std::uint32_t cut, std::uint32_t units,
                                  bool needs_all) {
  Observation seen{.units = units, .cut = cut == 0 ? HUGE_VAL : cut};
  thread_local std::vector<FaultRank> sorted;
  sorted.clear();
  double best = HUGE_VAL;
  double sum = 0;
  double ranked = 0;
  for (const FaultRank& own : ranks) {
    if (first_possible_rank(own) != 0) sorted.push_back({first_possible_rank(own), own.above, own.tied});
    if (own.rank == 0) continue;
    best = std::min(best, own.rank);
    sum += own.rank;
    ++ranked;
  }
  if (ranked > 0) {
    seen.effort = best - 1;
    seen.mean_rank = sum / ranked;
  }
  if (needs_all)
    seen.worst_rank = ranked == 0 || ranked < static_cast<double>(ranks.size())
                          ? HUGE_VAL
                          : std::ranges::max(ranks, {}, &FaultRank::rank).rank;
  std::ranges::sort(sorted, {}, &FaultRank::rank);
  for (std::uint32_t first = 0, end = 0; first < sorted.size(); first = end) {
    const FaultRank& own = sorted[end++];
    if (own.tied == 0) {
      seen.average_precision += end / own.rank;
      continue;
    }
    while (end < sorted.size() && end - first < own.tied && sorted[end] == own) ++end;
    const RandomTie tie{own.above, own.tied - (end - first), end - first};
    if (first == 0) seen.tie = tie;
    seen.average_precision += tie.precision_sum(first, seen.cut);
  }
  if (!sorted.empty()) seen.average_precision /= static_cast<double>(ranks.size());
  return seen;
}

}  // namespace doric
