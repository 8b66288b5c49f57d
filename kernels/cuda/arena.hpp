// Hands out parts of memory that was allocated once, since allocating stalls the whole device.
#pragma once

#include "kernels/backend.hpp"

// On the emulator, AddressSanitizer then sees an overrun of one part into the next.
#if defined(DORIC_EMULATED) && defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#define DORIC_FORBID __asan_poison_memory_region
#define DORIC_ALLOW __asan_unpoison_memory_region
#else
#define DORIC_FORBID(start, bytes)
#define DORIC_ALLOW(start, bytes)
#endif

namespace doric::gpu {

class Arena {
 public:
  // Parts start on a multiple of this, and each wastes at most twice as much.
  static constexpr std::size_t alignment = 256;

  explicit Arena(std::span<std::byte> memory) : memory_(memory) {}
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() { clear(); }

  template <class T>
  T* take(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer
    const std::size_t padded = (bytes / alignment + 2) * alignment;
    if (padded > memory_.size() - used_) throw BackendError("a batch outgrew its share of the device's memory");
    std::byte* start = memory_.data() + used_;
    used_ += padded;
    DORIC_FORBID(start + bytes, padded - bytes);
    return reinterpret_cast<T*>(start);
  }

  // The most that take() would still give.
  std::size_t room() const { return std::max(memory_.size() - used_, 2 * alignment) - 2 * alignment; }
  std::span<std::byte> used() const { return memory_.first(used_); }

  // The same place in a copy of this arena.
  template <class T>
  T* in_copy(const T* part, std::byte* copy) const {
    return reinterpret_cast<T*>(copy + (reinterpret_cast<const std::byte*>(part) - memory_.data()));
  }

  void clear() {
    DORIC_ALLOW(memory_.data(), used_);
    used_ = 0;
  }

 private:
  std::span<std::byte> memory_;
  std::size_t used_ = 0;
};

}  // namespace doric::gpu
