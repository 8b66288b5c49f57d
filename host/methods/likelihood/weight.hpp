// Theta, the weight of each cause in a causal model, as an exact fraction.
#pragma once

#include <cstdint>
#include <string>

namespace doric {

// A weight is a fraction in lowest terms. 0 stands for the limit as theta falls to 0.
struct Weight {
  std::uint64_t numerator = 1;
  std::uint64_t denominator = 1;

  // Reads a weight from `0.25`, `2.5e-1` or `1/4`.
  static Weight parse(std::string_view text);

  double base() const { return static_cast<double>(numerator + denominator) / static_cast<double>(denominator); }
  std::string text() const;
  bool operator==(const Weight&) const = default;
};

}  // namespace doric
