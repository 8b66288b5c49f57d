// Finds a version's groups, spectra and likelihoods on the CPU.
#pragma once

#include <vector>

#include "kernels/backend.hpp"
#include "kernels/buffer.hpp"
#include "kernels/cpu/likelihood_sums.hpp"
#include "kernels/cpu/numbering.hpp"
#include "kernels/cpu/pattern_loops.hpp"
#include "kernels/cpu/test_weights.hpp"

namespace doric {

// Keeps its buffers from one version to the next.
class Counter {
 public:
  explicit Counter(double base) : weights_(base) {}

  // There must be a suspect.
  void count(const Columns& columns, Counts& out);

 private:
  // With no more failing tests than this, a key is a group's runs and pattern side by side. With more, it is a hash.
  static constexpr std::uint32_t exact_key_tests = 40;

  void find_heads(const Columns& columns);
  void make_keys(Columns columns);
  void find_groups(Columns columns, Counts& out);
  void find_spectra(const Columns& columns, Counts& out);
  void find_likelihoods(const Columns& columns, Counts& out);
  std::uint32_t runs(std::uint32_t column) const { return static_cast<std::uint32_t>(runs_[column]); }

  TestWeights weights_;
  Buffer<std::uint64_t> runs_;
  Buffer<std::uint64_t> ends_;
  Buffer<std::uint32_t> heads_;  // the columns that may begin a stretch
  // These are the keys of the heads, and then of the groups.
  Buffer<std::uint64_t> keys_;
  Buffer<std::uint32_t> numbers_;
  Buffer<std::uint32_t> firsts_;  // a group for each spectrum
  Buffer<std::uint32_t> members_;
  Buffer<std::uint32_t> pattern_sizes_;
  std::vector<std::uint32_t> sizes_;
  Buffer<simd::SizedPattern> busy_;  // the groups with a test in one plane
  LikelihoodSums sums_;
  Numbering numbering_;
};

}  // namespace doric
