// Ranks the suspects of one version: a batch of one, followed by a sort.
#pragma once

#include <optional>

#include "host/methods/order/score_value.hpp"
#include "host/metrics/plan.hpp"
#include "io/model/suspects.hpp"

namespace doric {

struct RankedUnit {
  std::uint32_t unit = 0;
  ScoreValue score;
  std::uint32_t ef = 0;
  std::uint32_t nf = 0;
  std::uint32_t ep = 0;
  std::uint32_t np = 0;
  std::uint32_t tied = 0;  // the size of its tie, itself included
  bool faulty = false;
  std::optional<double> probability = {};  // of being faulty, if the method samples the posterior
};

struct Ranking {
  std::vector<RankedUnit> units;
  std::vector<MethodWarning> remarks;
};

// By the plan's only method, highest first and ties in column order. Under cl-u the order is that in which
// units would be read if each proved innocent, and a unit's score and tie are those at its turn.
Ranking rank_suspects(const Suspects& suspects, const Plan& plan, const OutsideScores& outside = {});

}  // namespace doric
