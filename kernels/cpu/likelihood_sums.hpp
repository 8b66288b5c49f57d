// sum_likelihoods() for all groups of a version at once, with the same bits.
#pragma once

#include <span>

#include "kernels/backend.hpp"
#include "kernels/buffer.hpp"

namespace doric {

// Keeps its buffers from one version to the next.
class LikelihoodSums {
 public:
  // The arguments must last while of() is called. It needs only the groups' members.
  void add_up(const Columns& columns, std::span<const Group> groups, std::span<const FailingTest> tests);

  // `runs` is ef + ep.
  Likelihoods of(std::size_t group, std::uint32_t runs) const {
    // Where nothing came near underflow, plain doubles have the very bits of the wide sums.
    if (causes_[group] < elementary::infinity() && innocences_[group] > power_of_two(least_exponent))
      return {widen(causes_[group] / runs, top_), widen(innocences_[group])};
    return sum_likelihoods(*columns_, groups_[group].member, runs, tests_);
  }

 private:
  static constexpr std::int64_t least_exponent = -950;

  const Columns* columns_ = nullptr;
  const Group* groups_ = nullptr;
  const FailingTest* tests_ = nullptr;
  std::int64_t top_ = 0;  // the exponent that causes are scaled by
  // These arrays go by group, and padded for the vector loops.
  Buffer<std::uint64_t> patterns_;  // of one plane
  Buffer<double> causes_;
  Buffer<double> innocences_;
};

}  // namespace doric
