// Versions' counts that stay on the device from job to job, so that a formula search sends them only once.
#pragma once

#include <unordered_map>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/views.hpp"

namespace doric::gpu {

class KeptCounts {
 public:
  explicit KeptCounts(std::size_t bytes) : memory_(MemoryKind::device, bytes), arena_(memory_.bytes()) {}

  // Returns the version's address on the device, or null if it is not there.
  const CountedVersion* find(std::uint64_t identity) const {
    const auto found = versions_.find(identity);
    return found == versions_.end() ? nullptr : found->second;
  }

  // Returns null if there is no room.
  std::byte* take(std::size_t bytes) {
    is_full_ = is_full_ || bytes > arena_.room();
    return is_full_ ? nullptr : arena_.take<std::byte>(bytes);
  }

  // Call once the upload has ended, since any stream may then read the version.
  void add(std::uint64_t identity, const CountedVersion* version) { versions_.emplace(identity, version); }

  // Call between jobs. The versions that filled the memory may be of a corpus that is no longer in use.
  void clear_if_full() {
    if (!is_full_) return;
    versions_.clear();
    arena_.clear();
    is_full_ = false;
  }

 private:
  Memory memory_;
  Arena arena_;
  std::unordered_map<std::uint64_t, const CountedVersion*> versions_;
  bool is_full_ = false;
};

}  // namespace doric::gpu
