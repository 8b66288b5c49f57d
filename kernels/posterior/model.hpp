// The constants and arithmetic of the posterior. docs/blend-and-clues.md defines the model.
#pragma once

#include <cmath>

#include "kernels/portable.hpp"

namespace doric::posterior {

inline constexpr std::uint32_t most_faults = 64;
inline constexpr std::uint32_t most_chains = 4;
inline constexpr float leak = 0x1p-16F;  // the chance that a test fails with no fault behind it

// A value for each rate at which a fault may fail the tests that run it: one vector on the CPU.
inline constexpr std::uint32_t rate_count = 8;
struct ByRate {
  float at[rate_count];
};

template <class Step>
DORIC_SHARED void for_each_rate(Step step) {
#ifdef __CUDA_ARCH__
#pragma unroll
#elif !defined(__CUDACC__)
#pragma omp simd
#endif
  for (std::uint32_t rate = 0; rate < rate_count; ++rate) step(rate);
}

DORIC_SHARED ByRate rates() { return {{0.002F, 0.012F, 0.05F, 0.18F, 0.45F, 0.75F, 0.93F, 0.995F}}; }
DORIC_SHARED ByRate rate_priors() { return {{0.03F, 0.03F, 0.06F, 0.10F, 0.14F, 0.15F, 0.20F, 0.29F}}; }

// Passing tests resemble one another, so ep of them count as ep^(3/4).
DORIC_SHARED float independent_passes(float ep) {
  const float root = sqrtf(ep);
  return root * sqrtf(root);
}

// What one more fault, on a given unit, multiplies the prior by. P(K) is in proportion to (K + 1) / 2^K, and sets of
// K units share it equally.
DORIC_SHARED float prior_odds(std::uint32_t faults, std::uint32_t units) {
  return (1 + 0.5F * static_cast<float>(faults)) / static_cast<float>(units - faults);
}

// These two use + - * / alone, so that every back end gets the same bits. They are good to about five digits.
DORIC_SHARED float log2(float x) {
  constexpr std::uint32_t root_half = 0x3F3504F3;
  const std::uint32_t shifted = bits_of(x) - root_half;
  const float mantissa = float_of((shifted & 0x7FFFFF) + root_half);
  const float z = (mantissa - 1) / (mantissa + 1);
  const float square = z * z;
  return static_cast<float>(static_cast<std::int32_t>(shifted) >> 23) +
         z * (2.8853901F + square * (0.9617967F + square * (0.5770780F + square * 0.4121986F)));
}

// exp2 takes x up to 127. It is 0 below -100, so that no later product is subnormal, and slow.
DORIC_SHARED float exp2(float x) {
  constexpr float to_whole = 0x1.8p23F;
  const float whole = x + to_whole;
  const float rest = x - (whole - to_whole);
  const float series = 1 + rest * (0.6931244F + rest * (0.2402265F + rest * (0.0559011F + rest * 0.0096181F)));
  return float_of((bits_of(series) + (bits_of(whole) << 23)) & (x < -100 ? 0U : ~0U));
}

}  // namespace doric::posterior
