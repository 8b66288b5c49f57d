// The Top-k protocol: the rank of each faulty unit, and the figures that follow from those ranks.
#pragma once

#include <array>
#include <span>

#include "host/metrics/target.hpp"
#include "host/metrics/version_result.hpp"

namespace doric {

// A place in a ranking, in reading order.
struct Placed {
  static constexpr std::uint32_t innocent = UINT32_MAX;

  bool starts_tie = true;
  std::uint32_t faulty = innocent;  // or which of the version's faulty units it is
};

// Writes the rank, from 1, of each faulty unit that is placed within `cut`. A cut of 0 is none.
void write_ranks(std::span<const Placed> order, Ties ties, std::uint32_t cut, std::span<double> ranks);

// Every entry takes a place, and finds at most one faulty unit. `faulty` is rising. Entries with equal scores tie, and
// with `in_column_order` they are sorted by their first units. With `once_each`, a repeat takes no place.
std::vector<Placed> place_entries(const OutsideList& list, std::span<const std::uint32_t> faulty, bool in_column_order,
                                  bool once_each);

// One method on one version. All are 0 if no faulty unit has a rank.
struct RankScores {
  double best = 0;
  double mean = 0;
  double average_precision = 0;

  static RankScores of(std::span<const double> ranks);
  bool is_within(double k) const { return best != 0 && best <= k; }
};

inline constexpr std::array<std::uint32_t, 4> top_k_limits{1, 3, 5, 10};

struct TopKFigures {
  std::size_t versions = 0;
  std::array<std::size_t, top_k_limits.size()> top{};
  double mrr = 0;
  double map = 0;
  std::size_t ranked = 0;
  double mfr = 0;  // NaN, like `mar`, if no version has a rank
  double mar = 0;
};

struct TopKGroup {
  std::string name;                  // `all` or `project=Lang`
  std::vector<TopKFigures> figures;  // by method
};

// `all`, and then each project. It is empty if no version counts.
std::vector<TopKGroup> summarise_top_k(std::span<const VersionResult> versions, std::size_t methods);

// The methods' numbers, best first by Top-1, Top-3, Top-5 and MRR, each with its rank. Equal methods share one.
std::vector<std::pair<std::size_t, std::size_t>> top_k_leaderboard(std::span<const TopKFigures> figures);

}  // namespace doric
