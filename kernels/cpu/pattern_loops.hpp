// Vector loops over the groups of a version, test by test. Neighbouring groups share most of their tests, so a vector
// of them passes over those that none has.
#pragma once

#include <span>

#include "kernels/backend.hpp"

namespace doric::simd {

// Every `count` here is a multiple of this.
inline constexpr std::size_t group_multiple = 32;
inline std::size_t padded_groups(std::size_t count) {
  return (count + group_multiple - 1) / group_multiple * group_multiple;
}

struct SizedPattern {
  std::uint64_t pattern;
  std::uint32_t size;
};
struct PlainTest {
  double sole_cause;
  double innocence;
};
// These two take one plane: a word of each group's pattern, and up to 64 tests.
void count_rho(std::span<const SizedPattern> groups, std::span<FailingTest> tests);
// As sum_likelihoods() does, in plain doubles.
void add_likelihoods(const std::uint64_t* patterns, std::size_t count, const PlainTest* tests, double* causes,
                     double* innocences);

// Marks the exponents that are at most `range` below the highest, 32 to a word, and returns the highest.
std::int32_t mark_near_highest(const std::int32_t* exponents, std::size_t count, std::int32_t range,
                               std::uint32_t* marks);

// A block holds the patterns of `group_multiple` groups under 32 tests.
struct PatternBlock {
  std::uint32_t patterns[group_multiple];
};
// The blocks of some groups follow one another, word by word. Each gets a union, with the bits of all its patterns.
void gather_pattern_blocks(const Columns& columns, std::span<const Group> groups, PatternBlock* blocks,
                           std::uint32_t* unions);

// What is known of the tests, in `words` words of 32.
struct TestMarks {
  std::size_t words;
  const std::uint32_t* marks;
  const float* weights;  // of the marked tests
};
// Sums for each group the weights of the marked tests in its pattern.
void sum_pattern_weights(const PatternBlock* blocks, const std::uint32_t* unions, std::size_t count,
                         const TestMarks& tests, float* sums);

struct NearHighest {
  std::size_t count;
  float rest;  // the highest of the others, as a share of the highest
};
// Multiplies values by factors, and lists the places of those within `share` of the highest.
NearHighest find_near_highest(float* values, const float* factors, std::size_t count, float share,
                              std::uint32_t* places);

}  // namespace doric::simd
