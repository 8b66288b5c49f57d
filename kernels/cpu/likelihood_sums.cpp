#include "kernels/cpu/likelihood_sums.hpp"

#include "kernels/cpu/pattern_loops.hpp"

namespace doric {

void LikelihoodSums::add_up(const Columns& columns, std::span<const Group> groups, std::span<const FailingTest> tests) {
  columns_ = &columns;
  groups_ = groups.data();
  tests_ = tests.data();
  top_ = Wide::zero_exponent;
  for (const FailingTest& test : tests) top_ = std::max(top_, test.sole_cause.exponent);
  const std::size_t width = simd::padded_groups(groups.size());
  grow(patterns_, width, 0);
  grow(causes_, width, 0);
  grow(innocences_, width, 0);
  std::fill_n(patterns_.end() - simd::group_multiple, simd::group_multiple, 0);
  std::ranges::fill(causes_, 0);
  std::ranges::fill(innocences_, 1);
  simd::PlainTest plain[64];
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    const std::uint64_t* const words = columns.words + plane * columns.width;
    const std::uint64_t mask = columns.failing_mask(plane);
    for (std::size_t group = 0; group < groups.size(); ++group) patterns_[group] = words[groups[group].member] & mask;
    for (std::size_t bit = 0; bit < std::min<std::size_t>(64, tests.size() - plane * 64); ++bit) {
      const FailingTest& test = tests[plane * 64 + bit];
      // One that is too light for a double marks the sums that it is in.
      const bool fits = test.rho == 0 || test.sole_cause.exponent > top_ + least_exponent;
      plain[bit] = {fits ? scaled(test.sole_cause, top_) : elementary::infinity(), test.innocence};
    }
    simd::add_likelihoods(patterns_.data(), width, plain, causes_.data(), innocences_.data());
  }
}

}  // namespace doric
