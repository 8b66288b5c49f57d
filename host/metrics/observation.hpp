// What one method did on one version, under either protocol. Every figure is a mean, a count or a median of these.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "host/metrics/fault_position.hpp"

namespace doric {

// A tie that is read in a random order. It has at least one faulty unit.
struct RandomTie {
  std::uint32_t above = 0;  // units of either kind
  std::uint32_t innocent = 0;
  std::uint32_t faulty = 1;

  // Returns the tie in which the first faulty unit has this mean effort.
  static RandomTie of(double effort, TieSize size) {
    return {static_cast<std::uint32_t>(std::llrint(effort - size.innocent / (size.faulty + 1.0))), size.innocent,
            size.faulty};
  }

  // Visits each rank up to `last` that the first faulty unit may have, with its probability.
  template <class Visit>
  void for_each_rank(double last, Visit visit) const {
    double chance = faulty / (static_cast<double>(innocent) + faulty);
    for (double before = 0, rank = above + 1.0; before <= innocent && rank <= last; ++before, ++rank) {
      visit(rank, chance);
      if (faulty > 1) chance *= (innocent - before) / (innocent - before + faulty - 1);
    }
  }

  // Returns the probability that the first faulty unit has a rank of at most `rank`.
  double chance_within(double rank) const;
  // Returns the expectation of 1/rank, where a rank past `cut` gives 0.
  double reciprocal_rank(double cut) const;
  // Returns the expected sum of the precisions at the tie's faulty units, likewise.
  double precision_sum(double faulty_above, double cut) const;

  bool operator==(const RandomTie&) const = default;
};

struct Observation {
  // Under Top-k this is the best rank less 1, or NaN if no faulty unit has a rank.
  double effort = NAN;
  std::uint32_t units = 0;  // 0 if the version has no coverage
  RandomTie tie = {};       // the first faulty unit's. If it has no innocent unit, the effort is certain.
  // These three are for Top-k.
  double cut = HUGE_VAL;
  double mean_rank = NAN;
  double average_precision = 0;
  // Under --needs all, Top-k goes by the worst rank, which is infinite if some faulty unit has none.
  std::optional<double> worst_rank = {};

  static Observation of_effort(double effort, TieSize tie, std::uint32_t units) {
    return {effort, units, tie.innocent == 0 ? RandomTie() : RandomTie::of(effort, tie)};
  }
  // There is a rank for each of the version's faulty units. A cut of 0 is none.
  static Observation of_ranks(std::span<const FaultRank> ranks, std::uint32_t cut, std::uint32_t units,
                              bool needs_all = false);

  bool is_ranked() const { return !std::isnan(effort); }
  double exam() const { return units == 0 ? NAN : (effort + 1) / units; }
  double chance_within(double rank) const {
    if (worst_rank) return *worst_rank <= rank ? 1 : 0;
    return tie.innocent > 0 ? tie.chance_within(std::min(rank, cut)) : effort + 1 <= rank ? 1 : 0;
  }
  double reciprocal_rank() const {
    return tie.innocent > 0 ? tie.reciprocal_rank(cut) : is_ranked() ? 1 / (effort + 1) : 0;
  }
};

}  // namespace doric
