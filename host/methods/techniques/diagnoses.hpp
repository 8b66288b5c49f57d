// Searches for the minimal sets of groups that every failing test meets, the most promising first.
#pragma once

#include <functional>

#include "host/methods/order/unread_suspects.hpp"
#include "kernels/cpu/patterns.hpp"

namespace doric {

struct DiagnosisSearch {
  // Diagnoses of one group are all found, and do not count toward this bound.
  static constexpr std::size_t most_diagnoses = 1000;
  static constexpr std::size_t most_groups_weighed = 4'000'000;

  const Scores& scores;
  const Patterns& patterns;
  const UnreadSuspects& groups;
  double prior_odds;  // of a unit being faulty

  // Visits each diagnosis once, and at least one. False if a bound cut the search short.
  bool run(const std::function<void(std::span<const std::uint32_t>)>& visit) const;
};

}  // namespace doric
