// Repeated times of one piece of work.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace doric::bench {

struct Timings {
  static constexpr std::size_t fewest = 5;

  std::vector<double> seconds;

  double quantile(double share) const {
    std::vector<double> sorted = seconds;
    std::ranges::sort(sorted);
    const double place = share * static_cast<double>(sorted.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - std::floor(place));
  }
  double median() const { return quantile(0.5); }
  // The range of the middle half, over the median.
  double spread() const { return median() > 0 ? (quantile(0.75) - quantile(0.25)) / median() : 0; }
  // Returns whether the median is known to about 1%.
  bool is_steady() const { return seconds.size() >= fewest && spread() <= 0.01 * std::sqrt(seconds.size()); }
};

}  // namespace doric::bench
