// Vector loops over the groups of a version, test by test. They visit every bit, since finding the set ones costs more.
#pragma once

#include <span>

#include "kernels/likelihood.hpp"

namespace doric::simd {

// Every `count` here is a multiple of this.
inline constexpr std::size_t group_multiple = 32;
inline std::size_t padded_groups(std::size_t count) {
  return (count + group_multiple - 1) / group_multiple * group_multiple;
}

// These two take one plane: a word of each group's pattern, and up to 64 tests. Both halves of a size hold it.
void count_rho(const std::uint64_t* patterns, const std::uint64_t* sizes, std::size_t count,
               std::span<FailingTest> tests);
// As sum_likelihoods() does, in plain doubles.
void add_likelihoods(const std::uint64_t* patterns, std::size_t count, std::span<const FailingTest> tests,
                     double* causes, double* innocences);

struct BitWeight {
  std::uint32_t bit;  // as a mask
  float weight;
};
// Adds to each sum the weights of the bits that its pattern has.
void add_pattern_weights(const std::uint32_t* patterns, std::size_t count, std::span<const BitWeight> weights,
                         float* sums);

// Multiplies values by factors, and lists the places of those within `share` of the highest. Returns how many.
std::size_t find_near_highest(float* values, const float* factors, std::size_t count, float share,
                              std::uint32_t* places);

}  // namespace doric::simd
