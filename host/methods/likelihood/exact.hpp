// The last resort for near ties: signs of sums and products over failing tests, in whole numbers.
#pragma once

#include <span>

#include "host/methods/likelihood/weight.hpp"
#include "kernels/wide.hpp"

namespace doric {

// The failing tests with one rho, counted with signs.
struct Term {
  std::uint32_t rho = 0;
  std::int64_t count = 0;
  Wide size;  // roughly what one of them adds; the exact functions ignore it
};

// The sign of the sum of count * P(sole cause at rho). There must be a term, and no rho of 0.
int sign_of_sole_causes(std::span<const Term> terms, Weight weight);

// The sign of 1 less the product of P(innocence at rho)^count. There must be a term, and no rho below 2.
int sign_of_guilt(std::span<const Term> terms, Weight weight);

}  // namespace doric
