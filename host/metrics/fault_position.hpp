// Where a method puts a faulty unit. This is all that a method yields, and every figure follows from it.
#pragma once

#include <compare>
#include <cstdint>

namespace doric {

// Faulty units with equal positions are in one tie.
struct FaultPosition {
  static constexpr std::uint32_t unranked = UINT32_MAX;

  std::uint32_t above = unranked;  // innocent units above its tie
  std::uint32_t beside = 0;        // innocent units in its tie; under Ties::first, only those before it
  std::uint32_t faulty_above = 0;  // faulty units above its tie

  auto operator<=>(const FaultPosition&) const = default;
};

// The tie that holds the first faulty unit: a cell of ties.csv.
struct TieSize {
  std::uint32_t innocent;
  std::uint32_t faulty;

  bool operator==(const TieSize&) const = default;
};

// A faulty unit's row of ranks.csv.
struct FaultRank {
  double rank = 0;  // from 1, or 0 if it has none
  // Under Ties::expected, a unit that ties with innocent ones has the units above that tie, and its size. Otherwise
  // both are 0.
  std::uint32_t above = 0;
  std::uint32_t tied = 0;

  bool operator==(const FaultRank&) const = default;
};

}  // namespace doric
