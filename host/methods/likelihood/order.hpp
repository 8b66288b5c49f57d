// Orders the groups of one version by likelihood, exactly.
#pragma once

#include <vector>

#include "host/methods/likelihood/exact.hpp"
#include "kernels/backend.hpp"
#include "kernels/cpu/likelihood_sums.hpp"
#include "kernels/cpu/test_weights.hpp"

namespace doric {

// The kernels' values decide all but near ties. Those go to the difference of the two sides, in which
// shared tests cancel, and only then to whole numbers. Comparisons return -1, 0 or 1.
class LikelihoodOrder {
 public:
  explicit LikelihoodOrder(Weight weight) : weight_(weight), test_weights_(weight.base()) {}

  // The scores must outlive their use here.
  void reset(const Scores& scores);

  int compare_causal(std::uint32_t a, std::uint32_t b) {
    const int rough = compare_roughly(causal_[a], causal_[b], tolerance_);
    return rough != 0 || a == b ? rough : settle_causal(a, b);
  }
  int compare_fault(std::uint32_t a, std::uint32_t b);

  // Compares two groups as compare_causal does, but needs no rescore() first.
  int settle_causal(std::uint32_t a, std::uint32_t b);

  // Takes suspects from a failing test's rho. causal() is out of date until rescore().
  void clear(std::uint32_t test, std::uint32_t count) { test_weights_.weigh(tests_[test], tests_[test].rho - count); }
  void rescore(std::uint32_t group);
  void rescore_all();

  Wide causal(std::uint32_t group) const { return causal_[group]; }
  std::span<const FailingTest> failing_tests() const { return tests_; }
  double tolerance() const { return tolerance_; }

 private:
  // 0 if they are too close to call.
  static int compare_roughly(Wide a, Wide b, double tolerance) {
    const double ratio = scaled(a, b.exponent);
    return static_cast<int>(ratio > b.mantissa * (1 + tolerance)) -
           static_cast<int>(b.mantissa > ratio * (1 + tolerance));
  }

  void collect_terms(std::uint32_t a, std::uint32_t b, std::int64_t a_count, std::int64_t b_count);
  void merge_terms();
  void cancel_leading_powers();
  int rough_sign() const;

  Weight weight_;
  TestWeights test_weights_;
  LikelihoodSums sums_;
  const Scores* scores_ = nullptr;
  double tolerance_ = 0;
  std::vector<FailingTest> tests_;
  std::vector<Wide> causal_;
  std::vector<Term> terms_;
};

}  // namespace doric
