// What code shared by the CPU and the GPU needs in order to compile for both.
#pragma once

#include <cstdint>
#include <cstring>

#ifdef __CUDACC__
#define DORIC_SHARED __host__ __device__ __forceinline__
#else
#define DORIC_SHARED [[gnu::always_inline]] inline
#endif

namespace doric {

DORIC_SHARED std::uint64_t bits_of(double value) {
#ifdef __CUDA_ARCH__
  return static_cast<std::uint64_t>(__double_as_longlong(value));
#else
  return __builtin_bit_cast(std::uint64_t, value);
#endif
}

DORIC_SHARED double double_of(std::uint64_t bits) {
#ifdef __CUDA_ARCH__
  return __longlong_as_double(static_cast<long long>(bits));
#else
  return __builtin_bit_cast(double, bits);
#endif
}

DORIC_SHARED std::uint32_t bits_of(float value) {
#ifdef __CUDA_ARCH__
  return __float_as_uint(value);
#else
  return __builtin_bit_cast(std::uint32_t, value);
#endif
}

DORIC_SHARED float float_of(std::uint32_t bits) {
#ifdef __CUDA_ARCH__
  return __uint_as_float(bits);
#else
  return __builtin_bit_cast(float, bits);
#endif
}

DORIC_SHARED std::uint32_t count_bits(std::uint64_t word) {
#ifdef __CUDA_ARCH__
  return static_cast<std::uint32_t>(__popcll(word));
#else
  return static_cast<std::uint32_t>(__builtin_popcountll(word));
#endif
}

// The word must not be 0.
DORIC_SHARED std::uint32_t lowest_bit(std::uint64_t word) {
#ifdef __CUDA_ARCH__
  return static_cast<std::uint32_t>(__ffsll(static_cast<long long>(word)) - 1);
#else
  return static_cast<std::uint32_t>(__builtin_ctzll(word));
#endif
}

DORIC_SHARED std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

// 2^exponent, for -1022 to 1023; -1023 gives 0.
DORIC_SHARED double power_of_two(std::int64_t exponent) {
  return double_of(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

}  // namespace doric
