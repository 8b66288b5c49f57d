// What translated PTX calls: checked memory, and the instructions that C++ has no operator for.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <limits>

#include "tests/emulator/grid.hpp"
#include "tests/emulator/memory.hpp"

#define DORIC_INSTRUCTION [[gnu::always_inline]] inline

namespace doric::emulator {

// ThreadSanitizer would take the threads' one counter for a race.
DORIC_INSTRUCTION void count_instruction() {
#ifndef __SANITIZE_THREAD__
  ++executed;
#endif
}

// Every register is 64 bits wide here.
template <class T>
DORIC_INSTRUCTION T as(std::uint64_t word) {
  if constexpr (std::is_same_v<T, double>) {
    return __builtin_bit_cast(double, word);
  } else if constexpr (std::is_same_v<T, float>) {
    return __builtin_bit_cast(float, static_cast<std::uint32_t>(word));
  } else {
    return static_cast<T>(word);
  }
}

template <class T>
DORIC_INSTRUCTION std::uint64_t bits(T value) {
  if constexpr (std::is_same_v<T, double>) {
    return __builtin_bit_cast(std::uint64_t, value);
  } else if constexpr (std::is_same_v<T, float>) {
    return __builtin_bit_cast(std::uint32_t, value);
  } else {
    return static_cast<std::uint64_t>(value);
  }
}

DORIC_INSTRUCTION std::uint64_t address_of(const void* pointer) { return reinterpret_cast<std::uintptr_t>(pointer); }

// A device faults on an access that is misaligned, or outside its memory.
template <class T, std::size_t count>
DORIC_INSTRUCTION T* inside(std::byte* start, std::size_t bytes, std::uint64_t offset, const char* fault) {
  if (offset % (count * sizeof(T)) != 0) throw Fault{"a misaligned access"};
  if (offset >= bytes || bytes - offset < count * sizeof(T)) throw Fault{fault};
  return reinterpret_cast<T*>(start + offset);
}

template <class T, std::size_t count>
DORIC_INSTRUCTION T* in_global(std::uint64_t address) {
  return inside<T, count>(device_space, device_space_bytes, address - address_of(device_space),
                          "an access outside the device's memory, as through a host pointer");
}

template <class T, std::size_t count>
DORIC_INSTRUCTION T* in_shared(std::uint64_t address) {
  return inside<T, count>(shared_memory.data(), shared_memory.size(), static_cast<std::uint32_t>(address),
                          "an access outside the block's shared memory");
}

// A generic address leads to shared memory or to the device's.
template <class T, std::size_t count>
DORIC_INSTRUCTION T* in_any_space(std::uint64_t address) {
  const std::uint64_t offset = address - address_of(shared_memory.data());
  return offset < shared_memory.size() ? in_shared<T, count>(offset) : in_global<T, count>(address);
}

template <class T, std::size_t count>
DORIC_INSTRUCTION const T* in_param(std::uint64_t address) {
  return reinterpret_cast<const T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

template <std::size_t size>
struct Local {
  alignas(16) std::array<std::byte, size> bytes;
};

template <class T, std::size_t count, std::size_t size>
DORIC_INSTRUCTION T* in_local(std::uint64_t address, Local<size>& local) {
  return inside<T, count>(local.bytes.data(), size, address, "an access outside the thread's local memory");
}

// Volatile accesses, and those with a memory order, are how blocks talk to one another: no race.
template <class T>
DORIC_INSTRUCTION std::atomic_ref<T> ordered(T& place) {
  return std::atomic_ref<T>(place);
}

// As on the device, atomics order nothing else.
template <class T>
T atomic_cas(T* place, T expected, T value) {
  ordered(*place).compare_exchange_strong(expected, value, std::memory_order_relaxed);
  return expected;
}

template <class T>
T atomic_add(T* place, T value) {
  return ordered(*place).fetch_add(value, std::memory_order_relaxed);
}

template <class T>
DORIC_INSTRUCTION T shl(T value, std::uint32_t count) {
  return count >= 8 * sizeof(T) ? 0 : static_cast<T>(bits(value) << count);
}

template <class T>
DORIC_INSTRUCTION T shr(T value, std::uint32_t count) {
  constexpr std::uint32_t width = 8 * sizeof(T);
  return count >= width && !std::is_signed_v<T> ? 0 : static_cast<T>(value >> std::min(count, width - 1));
}

template <class T>
DORIC_INSTRUCTION T divisor(T value) {
  if (value == 0) throw Fault{"an integer division by 0"};
  return value;
}

template <class T>
DORIC_INSTRUCTION T high_product(T a, T b) {
  using Product = std::conditional_t<std::is_signed_v<T>, __int128_t, __uint128_t>;
  return static_cast<T>(static_cast<Product>(a) * b >> 8 * sizeof(T));
}

template <class T, class Real>
DORIC_INSTRUCTION T truncate(Real value) {
  using Limits = std::numeric_limits<T>;
  if (std::isnan(value)) return 0;
  if (value >= static_cast<Real>(Limits::max())) return Limits::max();
  return value <= static_cast<Real>(Limits::min()) ? Limits::min() : static_cast<T>(value);
}

template <class T>
T reverse_bits(T value) {
  T reversed = 0;
  for (std::size_t bit = 0; bit < 8 * sizeof(T); ++bit, value >>= 1) reversed = reversed << 1 | (value & 1);
  return reversed;
}

template <class T>
T extract_bits(T value, std::uint32_t first, std::uint32_t count) {
  return shr(value, first & 255) & ~shl(~T{0}, count & 255);
}

template <class T>
T insert_bits(T field, T into, std::uint32_t first, std::uint32_t count) {
  const T mask = shl(static_cast<T>(~shl(~T{0}, count & 255)), first & 255);
  return (into & ~mask) | (shl(field, first & 255) & mask);
}

}  // namespace doric::emulator
