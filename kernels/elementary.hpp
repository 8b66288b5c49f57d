// log, exp and pow from + - * / alone, so that every back end gets the same bits. Free of branches, so
// that loops over them vectorise.
#pragma once

#include <cmath>

#include "kernels/portable.hpp"

namespace doric::elementary {

inline constexpr double ln2 = 0x1.62e42fefa39efp-1;
inline constexpr double ln2_high = 0x1.62e42feep-1;  // short enough that its product with an exponent is exact
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;
inline constexpr double log2e = 0x1.71547652b82fep0;
inline constexpr double integer_shift = 0x1.8p52;  // adding it leaves the nearest integer in the low bits

DORIC_SHARED double infinity() { return double_of(0x7FF0000000000000); }
DORIC_SHARED double not_a_number() { return double_of(0x7FF8000000000000); }
DORIC_SHARED double magnitude(double x) { return double_of(bits_of(x) << 1 >> 1); }
DORIC_SHARED bool is_nan(double x) { return x != x; }  // NOLINT(misc-redundant-expression)
DORIC_SHARED double nearest_integer(double x) { return (x + integer_shift) - integer_shift; }

DORIC_SHARED double clamp(double x, double bound) {
  const double floored = x < -bound ? -bound : x;
  return floored > bound ? bound : floored;
}

DORIC_SHARED bool is_integer(double x) {
  const double size = magnitude(x);
  const double small = size < 0x1p52 ? size : 0.0;
  return (small + 0x1p52) - 0x1p52 == small;
}

// x = 2^exponent * e^rest, with |rest| at most ln(2) / 2.
struct Logarithm {
  double exponent;
  double rest;

  DORIC_SHARED double natural() const { return exponent * ln2_high + (rest + exponent * ln2_low); }
  DORIC_SHARED double binary() const { return exponent + rest * log2e; }
};

// Returns the logarithm of x / 2^shift, for a positive normal x.
DORIC_SHARED Logarithm split_normal_logarithm(double x, double shift = 0) {
  const std::uint64_t bits = bits_of(x);
  const std::uint64_t biased = (bits + (bits_of(1.0) - bits_of(0x1.6a09e667f3bcdp-1))) >> 52;
  const double mantissa = double_of(bits - (biased << 52) + bits_of(1.0));
  const double exponent = double_of(bits_of(0x1p52) | biased) - (0x1p52 + 1023 + shift);
  // ln(m) = 2 atanh(s), with the series in Estrin's order to keep the chain of operations short.
  const double s = (mantissa - 1) / (mantissa + 1);
  const double s2 = s * s;
  const double s4 = s2 * s2;
  const double s8 = s4 * s4;
  const double low = (2.0 / 3 + 2.0 / 5 * s2) + s4 * (2.0 / 7 + 2.0 / 9 * s2);
  const double high = (2.0 / 11 + 2.0 / 13 * s2) + s4 * (2.0 / 15 + 2.0 / 17 * s2);
  return {exponent, 2 * s + s * s2 * (low + s8 * (high + s8 * (2.0 / 19 + 2.0 / 21 * s2)))};
}

DORIC_SHARED Logarithm split_logarithm(double x) {
  const bool subnormal = x < 0x1p-1022;
  return split_normal_logarithm(x * (subnormal ? 0x1p54 : 1.0), subnormal ? 54 : 0);
}

DORIC_SHARED double with_logarithm_limits(double x, double value) {
  const double positive = x < infinity() ? value : x;
  const double other = x == 0 ? -infinity() : not_a_number();
  return x > 0 ? positive : other;
}

// log takes any double, and is right within 3 units in the last place.
DORIC_SHARED double log(double x) { return with_logarithm_limits(x, split_logarithm(x).natural()); }

// log2 takes any double, is right within 4 units in the last place, and is exact for powers of two.
DORIC_SHARED double log2(double x) { return with_logarithm_limits(x, split_logarithm(x).binary()); }

// 2^exponent * e^rest, for an integer exponent within 2000 of 0.
DORIC_SHARED double join_logarithm(double exponent, double rest) {
  const double r2 = rest * rest;
  const double r4 = r2 * r2;
  const double low = (1.0 / 2 + 1.0 / 6 * rest) + r2 * (1.0 / 24 + 1.0 / 120 * rest);
  const double middle = (1.0 / 720 + 1.0 / 5040 * rest) + r2 * (1.0 / 40320 + 1.0 / 362880 * rest);
  const double high = (1.0 / 3628800 + 1.0 / 39916800 * rest) + r2 * (1.0 / 479001600 + 1.0 / 6227020800 * rest);
  const double series = 1 + (rest + r2 * (low + r4 * (middle + r4 * high)));
  // Two factors, as one alone could overflow where the result does not.
  const double half = nearest_integer(exponent * 0.5);
  return series * double_of((bits_of(half + integer_shift) + 1023) << 52) *
         double_of((bits_of(exponent - half + integer_shift) + 1023) << 52);
}

// exp takes any double, and is right within 2 units in the last place.
DORIC_SHARED double exp(double x) {
  const double bounded = clamp(x, 800);
  const double exponent = nearest_integer(bounded * log2e);
  return join_logarithm(exponent, (bounded - exponent * ln2_high) - exponent * ln2_low);
}

// x^y for a whole y from 0 to 63: exact whenever the result fits a double.
DORIC_SHARED double small_power(double x, double y) {
  double result = 1;
  const auto step = [&](double bit) {
    result = result * result * (y >= bit ? x : 1.0);
    y -= y >= bit ? bit : 0.0;
  };
  step(32);
  step(16);
  step(8);
  step(4);
  step(2);
  step(1);
  return result;
}

// pow takes any doubles, has the special cases of C's pow, and is right within 4 + 2|y ln x| + |y| units in the last
// place.
DORIC_SHARED double pow(double x, double y) {
  const double size = magnitude(x);
  const Logarithm parts = split_logarithm(size);
  const double bounded = clamp(y, 0x1p900);
  const double whole = bounded * parts.exponent;
  const double fraction = bounded * (parts.rest * log2e);
  const double total = whole + fraction;
  const double exponent = nearest_integer(clamp(total, 1200));
  const double rest = magnitude(total) > 1200 ? 0.0 : (whole - exponent) + fraction;
  double result = join_logarithm(exponent, rest * ln2);
  result = size == 0 ? (y > 0 ? 0.0 : infinity()) : result;
  result = size == infinity() ? (y > 0 ? infinity() : 0.0) : result;
  const double exact = y >= 0 ? (y < 64 ? small_power(size, y) : result) : result;
  const double sign = is_integer(y * 0.5) ? 1.0 : double_of(bits_of(1.0) | (bits_of(x) >> 63 << 63));
  const double fractional = x < 0 ? (size < infinity() ? not_a_number() : result) : result;
  result = is_integer(y) ? sign * exact : fractional;
  result = is_nan(size + magnitude(y)) ? not_a_number() : result;
  return y == 0 ? 1.0 : (x == 1 ? 1.0 : result);
}

}  // namespace doric::elementary
