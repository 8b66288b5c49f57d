// Non-negative numbers with a double's precision and a 64-bit exponent, since 2^rho overflows a double.
#pragma once

#include "kernels/portable.hpp"

namespace doric {

// mantissa * 2^exponent, with the mantissa in [1, 2). The default value is 0.
struct Wide {
  static constexpr std::int64_t zero_exponent = -(std::int64_t{1} << 61);

  double mantissa = 0;
  std::int64_t exponent = zero_exponent;
};

// The value must be 0 or a positive normal double.
DORIC_SHARED Wide widen(double value, std::int64_t exponent = 0) {
  if (value == 0) return {};
  const std::uint64_t bits = bits_of(value);
  const std::uint64_t fraction = bits & ((std::uint64_t{1} << 52) - 1);
  return {double_of(fraction | bits_of(1.0)), exponent + static_cast<std::int64_t>(bits >> 52) - 1023};
}

// value / 2^exponent as a double: 0 on underflow, and at least 2^1023 on overflow.
DORIC_SHARED double scaled(Wide value, std::int64_t exponent) {
  const std::int64_t shift = value.exponent - exponent;
  const std::int64_t floored = shift < -1023 ? -1023 : shift;
  return value.mantissa * power_of_two(floored > 1023 ? 1023 : floored);
}

DORIC_SHARED Wide operator+(Wide a, Wide b) {
  const std::int64_t top = a.exponent > b.exponent ? a.exponent : b.exponent;
  return widen(scaled(a, top) + scaled(b, top), top);
}

DORIC_SHARED Wide operator*(Wide a, Wide b) { return widen(a.mantissa * b.mantissa, a.exponent + b.exponent); }

DORIC_SHARED Wide operator/(Wide a, Wide b) { return widen(a.mantissa / b.mantissa, a.exponent - b.exponent); }

}  // namespace doric
