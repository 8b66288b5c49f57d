// Seeded random numbers that are the same on every machine, which the standard distributions are not.
#pragma once

#include <cstdint>

namespace doric {

// This is Steele, Lea and Flood's SplitMix64.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  // Returns a number from 0 up to, but not including, `count`.
  std::uint32_t below(std::size_t count) {
    std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
    return static_cast<std::uint32_t>(((bits ^ (bits >> 31)) >> 32) * count >> 32);
  }
  bool happens(std::uint32_t percent) { return below(100) < percent; }

 private:
  std::uint64_t state_;
};

}  // namespace doric
