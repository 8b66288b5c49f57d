// Chooses the tests that each repeat of --sample-passing keeps.
#pragma once

#include <string_view>
#include <vector>

#include "host/metrics/settings.hpp"
#include "kernels/columns.hpp"

namespace doric {

class SampledSuites {
 public:
  SampledSuites(const Columns& whole, std::string_view version_name, const Settings& settings);

  // The result points into this object, and into the whole columns.
  Columns columns(std::uint32_t repeat) const;

 private:
  Columns sampled_;
  std::vector<std::uint64_t> masks_;  // each repeat has a word for each plane
};

// Returns how many of a version's passing tests are kept. A half is rounded up.
std::uint32_t sample_size(std::uint32_t passing, const Settings& settings);

}  // namespace doric
