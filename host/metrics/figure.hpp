// The figures by which runs can be compared, under either protocol, on any set of versions.
#pragma once

#include <optional>
#include <span>

#include "host/metrics/settings.hpp"
#include "host/metrics/top_k.hpp"

namespace doric {

// What a figure may depend on, of one method on one version. Under the effort protocol, the best rank is effort + 1.
struct Observation {
  double effort = 0;
  std::uint32_t units = 0;
  RankScores ranks;

  static Observation of_effort(double effort, std::uint32_t units) { return {effort, units, {effort + 1}}; }
  static Observation of_ranks(std::span<const double> ranks) { return {0, 0, RankScores::of(ranks)}; }
};

struct Figure {
  enum class Total : std::uint8_t { mean, count, median };

  std::string name;
  bool higher_is_better;
  Total total;
  // NaN leaves the version out, as `mfr` does one with no rank.
  std::function<double(const Observation&)> of_version;

  // Over the values of of_version(). It is NaN if there are none to take a mean or median of.
  double over(std::vector<double> values) const;
};

// The first is the protocol's usual one: `accuracy` or `top1`.
std::vector<Figure> figures_of(Protocol protocol);
// An empty name gives the usual one.
Figure find_figure(std::string_view name, Protocol protocol);

}  // namespace doric
