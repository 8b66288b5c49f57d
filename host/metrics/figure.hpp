// The figures of each protocol, as one table: what summary.csv, the leaderboard, the report and `compare` all go by.
#pragma once

#include <functional>

#include "host/metrics/settings.hpp"
#include "host/metrics/tally.hpp"

namespace doric {

struct Figure {
  enum class Total : std::uint8_t { mean, count, median };

  std::string name;
  std::string label;  // for pages and papers
  bool higher_is_better;
  Total total;
  int decimals;  // that people are shown
  // NaN leaves the version out, as `mfr` does one with no rank.
  std::function<double(const Observation&)> of_version;
  std::function<double(const GroupSummary&, std::size_t method)> of_group;

  // Returns the figure over values of of_version(). It is NaN if there are none to take a mean or median of.
  double over(std::vector<double> values) const;
};

// Returns the columns of summary.csv. The first is the protocol's usual figure: `accuracy` or `top1`.
std::vector<Figure> summary_figures(Protocol protocol, Ties ties);
// Returns those, and by effort also Top-k, which runs can be compared by.
std::vector<Figure> figures_of(Protocol protocol, Ties ties = Ties::expected);
// An empty name gives the usual one.
Figure find_figure(std::string_view name, Protocol protocol, Ties ties = Ties::expected);

struct LeaderboardPlace {
  std::size_t method;
  std::size_t rank;  // from 1; equal methods share one
};

// Orders the methods by accuracy, or by Top-1, Top-3, Top-5 and MRR, and equal ones as in the catalogue.
std::vector<LeaderboardPlace> leaderboard_order(const GroupSummary& group, Protocol protocol);

}  // namespace doric
