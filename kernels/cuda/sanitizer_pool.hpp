// Tells compute-sanitizer, through NVTX, where the arrays within one allocation lie, so that memcheck sees an overrun
// from one into the next. With no tool attached, or a toolkit that lacks these calls, it does nothing.
#pragma once

#include <span>
#include <vector>

namespace doric::gpu {

class SanitizerPool {
 public:
  // From now on, only the arrays that are added may be touched.
  explicit SanitizerPool(std::span<std::byte> memory) : memory_(memory) { guard(); }
  SanitizerPool(const SanitizerPool&) = delete;
  SanitizerPool& operator=(const SanitizerPool&) = delete;
  ~SanitizerPool() { unguard(); }

  void add(std::span<std::byte> array);
  void clear();

  // Runs a copy that spans several arrays, and so the gaps between them too.
  template <class Copy>
  void copy_across_gaps(Copy copy) {
    unguard();
    copy();
    guard();
  }

 private:
  void guard();
  void unguard();
  void announce(std::span<std::byte> array) const;

  std::span<std::byte> memory_;
  std::vector<std::span<std::byte>> arrays_;
  void* heap_ = nullptr;  // NVTX's handle, or null while the memory is not guarded
};

}  // namespace doric::gpu
