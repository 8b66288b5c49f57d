// The order of formula values, in which rounding noise makes no difference.
#pragma once

#include "kernels/elementary.hpp"

namespace doric {

// A score rounded to 40 significant bits, as an integer of the same order: -0 equals 0, NaN is lowest.
using Key = std::int64_t;
inline constexpr Key nan_key = INT64_MIN;
inline constexpr int dropped_bits = 13;

DORIC_SHARED Key key_of(double score) {
  const std::uint64_t size = bits_of(elementary::magnitude(score));
  const auto rounded = static_cast<Key>((size + (1U << (dropped_bits - 1))) >> dropped_bits);
  const Key key = score < 0 ? -rounded : rounded;
  return elementary::is_nan(score) ? nan_key : key;
}

inline double score_of(Key key) {
  if (key == nan_key) return elementary::not_a_number();
  const double size = double_of(static_cast<std::uint64_t>(key < 0 ? -key : key) << dropped_bits);
  return key < 0 ? -size : size;
}

// The least and the greatest score that have one key.
struct Band {
  double low;
  double high;
};

// Returns the band of the key of this score, which must not be NaN.
DORIC_SHARED Band band_of(double score) {
  constexpr std::uint64_t half = 1U << (dropped_bits - 1);
  const std::uint64_t size = (bits_of(elementary::magnitude(score)) + half) & ~(2 * half - 1);
  // Past infinity, and below 0, the bits are those of a NaN.
  const double larger = double_of(size + half - 1);
  const double smaller = double_of(size - half);
  const double outer = larger < elementary::infinity() ? larger : elementary::infinity();
  const double inner = smaller > -outer ? smaller : -outer;
  return {score < 0 ? -outer : inner, score < 0 ? -inner : outer};
}

}  // namespace doric
