// The fast path for writing rows of efforts, most of which are small whole numbers.
#pragma once

#include <span>

namespace doric::simd {

inline constexpr std::size_t wholes_at_once = 8;

struct Written {
  std::size_t values = 0;
  char* end = nullptr;
};
// Each after a comma, `wholes_at_once` at a time, while all of those are whole and from 0 to 9999. It may write none.
// It needs 8 bytes of room for each.
Written write_small_wholes(char* out, std::span<const double> values);

}  // namespace doric::simd
