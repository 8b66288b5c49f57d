// Hands out arrays from one allocation on the device, since allocating stalls the whole device.
#pragma once

#include <algorithm>
#include <optional>

#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/sanitizer_pool.hpp"

// On the emulator, AddressSanitizer then sees an overrun of one array into the next.
#if defined(DORIC_EMULATED) && defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#define DORIC_FORBID __asan_poison_memory_region
#define DORIC_ALLOW __asan_unpoison_memory_region
#else
#define DORIC_FORBID(start, bytes)
#define DORIC_ALLOW(start, bytes)
#endif

namespace doric::gpu {

class Arena : Unique {
 public:
  // Arrays start on a multiple of this, and each wastes at most twice as much.
  static constexpr std::size_t alignment = 256;

  // An arena that crosses the bus has a mirror of the same size in pinned memory.
  enum class Mirror : std::uint8_t { none, pinned };

  explicit Arena(Mirror mirror) : mirror_kind_(mirror) {}
  ~Arena() { DORIC_ALLOW(memory_.data(), used_); }

  // Forgets all arrays, which no stream may still use, and makes room for `bytes`, but for no more than `most`. The
  // memory grows at least fourfold, so that a run allocates only a few times.
  void reset(std::size_t bytes, std::size_t most = SIZE_MAX) {
    DORIC_ALLOW(memory_.data(), used_);
    used_ = 0;
    if (pool_ && std::min(bytes, most) <= memory_.size()) return pool_->clear();
    const std::size_t size = std::min(std::max({bytes, 4 * memory_.size(), std::size_t{1} << 20}), most);
    pool_.reset();
    memory_ = device_.emplace(MemoryKind::device, size).bytes();
    if (mirror_kind_ == Mirror::pinned) mirror_.emplace(MemoryKind::pinned, size);
    pool_.emplace(memory_);
  }

  template <class T>
  T* take(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer
    const std::size_t padded = (bytes / alignment + 2) * alignment;
    if (padded > memory_.size() - used_) throw BackendError("a batch outgrew its share of the device's memory");
    std::byte* start = memory_.data() + used_;
    used_ += padded;
    DORIC_FORBID(start + bytes, padded - bytes);
    pool_->add({start, bytes});
    return reinterpret_cast<T*>(start);
  }

  std::size_t size() const { return memory_.size(); }
  // Returns the most that take() would still give.
  std::size_t room() const { return std::max(memory_.size() - used_, 2 * alignment) - 2 * alignment; }
  std::span<std::byte> used() const { return memory_.first(used_); }
  std::byte* mirror() const { return mirror_->bytes().data(); }

  // Returns the array's place in a copy of this arena.
  template <class T>
  T* in_copy(const T* array, std::byte* copy) const {
    return reinterpret_cast<T*>(copy + (reinterpret_cast<const std::byte*>(array) - memory_.data()));
  }
  template <class T>
  T* in_mirror(const T* array) const {
    return in_copy(array, mirror());
  }

  // Queues a copy of all arrays from the mirror.
  void upload(const Stream& stream) {
    pool_->copy_across_gaps([&] { stream.copy(memory_.data(), mirror(), used_, cudaMemcpyHostToDevice); });
  }
  // Queues a copy of all arrays to the mirror.
  void download(const Stream& stream) {
    pool_->copy_across_gaps([&] { stream.copy(mirror(), memory_.data(), used_, cudaMemcpyDeviceToHost); });
  }

 private:
  Mirror mirror_kind_;
  std::optional<Memory> device_;
  std::optional<Memory> mirror_;
  std::optional<SanitizerPool> pool_;
  std::span<std::byte> memory_;
  std::size_t used_ = 0;
};

}  // namespace doric::gpu
