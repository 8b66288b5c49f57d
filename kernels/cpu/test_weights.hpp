// weigh_failing_test() for one base, tabulated where rho is small.
#pragma once

#include <vector>

#include "kernels/likelihood.hpp"

namespace doric {

class TestWeights {
 public:
  explicit TestWeights(double base) : base_(base), table_(tabulated) {
    for (std::uint32_t rho = 0; rho < tabulated; ++rho) table_[rho] = weigh_failing_test(rho, base);
  }

  double base() const { return base_; }
  // Field by field, since a whole copy would stall whoever reads the exponent next.
  void weigh(FailingTest& test, std::uint32_t rho) const {
    const auto set = [&](const FailingTest& found) {
      test.sole_cause = found.sole_cause;
      test.innocence = found.innocence;
    };
    rho < tabulated ? set(table_[rho]) : set(weigh_failing_test(rho, base_));
    test.rho = rho;
  }

 private:
  static constexpr std::uint32_t tabulated = 512;
  double base_;
  std::vector<FailingTest> table_;
};

}  // namespace doric
