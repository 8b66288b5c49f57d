// The likelihoods in floating point. They only filter: the host settles near ties exactly.
#pragma once

#include "kernels/columns.hpp"
#include "kernels/wide.hpp"

namespace doric {

// What one failing test adds to the likelihoods of each unit that it covers.
struct FailingTest {
  Wide sole_cause;       // P_k(H_i) = theta / ((1 + theta)^rho - 1)
  double innocence = 1;  // P_k(not h_i) = (1 - sole_cause) / (1 + theta)
  std::uint32_t rho = 0;
};

struct Likelihoods {
  Wide causal;
  Wide innocence;  // 1 - fault likelihood
};

// 1 + base + ... + base^(terms - 1) by doubling. Nothing is subtracted, so a base at or near 1 is safe.
DORIC_SHARED Wide geometric_sum(double base, std::uint32_t terms) {
  if (base == 2) return widen(terms > 60 ? 1 : 1 - power_of_two(-std::int64_t{terms}), terms);
  Wide sum;
  Wide block = widen(1);
  Wide power = widen(base);
  for (; terms != 0; terms >>= 1) {
    if ((terms & 1) != 0) sum = sum * power + block;
    block = block * (power + widen(1));
    power = power * power;
  }
  return sum;
}

// `base` is 1 + theta.
DORIC_SHARED FailingTest weigh_failing_test(std::uint32_t rho, double base) {
  if (rho == 0) return {};
  const Wide sole_cause = widen(1) / geometric_sum(base, rho);
  return {sole_cause, (1 - scaled(sole_cause, 0)) / base, rho};
}

// `runs` is ef + ep.
DORIC_SHARED Likelihoods sum_likelihoods(const Columns& columns, std::uint32_t column, std::uint32_t runs,
                                         const FailingTest* tests) {
  std::int64_t top = Wide::zero_exponent;
  columns.for_each_failing(column, [&](std::uint32_t test) {
    const std::int64_t exponent = tests[test].sole_cause.exponent;
    top = exponent > top ? exponent : top;
  });
  double sum = 0;
  double product = 1;
  std::int64_t product_exponent = 0;
  columns.for_each_failing(column, [&](std::uint32_t test) {
    sum += scaled(tests[test].sole_cause, top);
    product *= tests[test].innocence;
    if (product < 0x1p-512) {
      product *= 0x1p512;
      product_exponent -= 512;
    }
  });
  return {widen(sum / runs, top), widen(product, product_exponent)};
}

// A generous bound on the relative error of a causal likelihood, or of one test's innocence.
DORIC_SHARED double likelihood_error(const Columns& columns) {
  return (static_cast<double>(columns.suspects) + columns.failing + 64) * 0x1p-48;
}

}  // namespace doric
