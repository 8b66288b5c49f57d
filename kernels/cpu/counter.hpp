// Finds a version's groups, spectra and likelihoods on the CPU.
#pragma once

#include <vector>

#include "kernels/backend.hpp"
#include "kernels/buffer.hpp"
#include "kernels/cpu/numbering.hpp"

namespace doric {

// All of Scores that no method changes.
struct Counts {
  double base = 0;  // of the likelihoods
  std::vector<FailingTest> failing_tests;
  std::vector<Stretch> stretches;
  std::vector<Group> groups;
  std::vector<Spectrum> spectra;
};

// Keeps its buffers from one version to the next.
class Counter {
 public:
  // There must be a suspect.
  void count(const Columns& columns, double base, Counts& out);

 private:
  void find_groups(const Columns& columns, Counts& out);
  void find_spectra(const Columns& columns, Counts& out);
  void find_likelihoods(const Columns& columns, Counts& out);
  std::uint32_t runs(const Group& group) const { return static_cast<std::uint32_t>(runs_[group.member]); }

  Buffer<std::uint64_t> runs_;
  Buffer<std::uint64_t> starts_;
  // By group, and padded for the vector loops.
  std::vector<std::uint64_t> sizes_;
  std::vector<std::uint64_t> patterns_;  // of one plane
  std::vector<double> causes_;
  std::vector<double> innocences_;
  Numbering numbering_;
};

}  // namespace doric
