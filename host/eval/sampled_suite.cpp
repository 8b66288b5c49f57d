#include "host/eval/sampled_suite.hpp"

#include <algorithm>
#include <cmath>

#include "io/base/hash.hpp"
#include "io/base/random.hpp"

namespace doric {

// The factor makes 0.29 of 50 round as 14.5 does, although the product of the doubles is a little less.
std::uint32_t sample_size(std::uint32_t passing, const Settings& settings) {
  return static_cast<std::uint32_t>(std::lround(settings.sample_passing * passing * (1 + 1e-15)));
}

SampledSuites::SampledSuites(const Columns& whole, std::string_view version_name, const Settings& settings)
    : sampled_(whole), masks_(whole.planes() * settings.repeats) {
  sampled_.passing = sample_size(whole.passing, settings);
  sampled_.dropped = whole.passing - sampled_.passing;
  const std::uint64_t version_seed = hash_bytes(version_name, settings.seed);
  // Floyd's algorithm draws the tests that are kept, or those that are dropped if they are fewer.
  const std::uint32_t drawn = std::min(sampled_.passing, sampled_.dropped);
  for (std::uint32_t repeat = 0; repeat < settings.repeats; ++repeat) {
    const std::span mask = std::span(masks_).subspan(repeat * whole.planes(), whole.planes());
    Random random(hash_number(repeat, version_seed));
    for (std::uint32_t last = whole.passing - drawn; last < whole.passing; ++last) {
      std::uint32_t test = whole.failing + random.below(last + 1);
      if ((mask[test / 64] >> test % 64 & 1) != 0) test = whole.failing + last;
      mask[test / 64] |= std::uint64_t{1} << test % 64;
    }
    for (std::size_t plane = 0; plane < mask.size(); ++plane) {
      if (drawn < sampled_.passing) mask[plane] = ~mask[plane];
      if (plane < whole.failing_planes()) mask[plane] |= whole.failing_mask(plane);
    }
  }
}

Columns SampledSuites::columns(std::uint32_t repeat) const {
  Columns own = sampled_;
  own.kept = &masks_[repeat * own.planes()];
  return own;
}

}  // namespace doric
