// A score or probability for people to read, even one too small for a double.
#pragma once

#include <cstdint>
#include <string>

namespace doric {

// mantissa * 2^exponent.
struct ScoreValue {
  double mantissa = 0;
  std::int64_t exponent = 0;

  // 0 if it is too small.
  double to_double() const;
  // Returns false for infinities, NaN and values that a double would lose.
  bool fits_double() const;
  // Ten significant digits at most, as in 0.5555555556 or 8.1e-904.
  std::string text(int digits = 10) const;
};

}  // namespace doric
