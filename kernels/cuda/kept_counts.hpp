// Versions' counts that stay on the device from job to job, so that a formula search sends them only once.
#pragma once

#include <unordered_map>
#include <utility>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/views.hpp"

namespace doric::gpu {

class KeptCounts {
 public:
  explicit KeptCounts(std::size_t most_bytes) : most_bytes_(most_bytes) { arena_.reset(first_bytes, most_bytes); }

  // Returns the version's address on the device, or null if it is not there.
  const CountedVersion* find(std::uint64_t identity) const {
    const auto found = versions_.find(identity);
    return found == versions_.end() ? nullptr : found->second;
  }

  // Returns null if there is no room.
  std::byte* take(std::size_t bytes) {
    wanted_bytes_ += bytes + 2 * Arena::alignment;
    is_full_ = is_full_ || bytes > arena_.room();
    return is_full_ ? nullptr : arena_.take<std::byte>(bytes);
  }

  // Call once the upload has ended, since any stream may then read the version.
  void add(std::uint64_t identity, const CountedVersion* version) { versions_.emplace(identity, version); }

  // Call between jobs. The versions that filled the memory may be of a corpus that is no longer in use, so they go, and
  // the memory grows to what was asked of it.
  void clear_if_full() {
    if (!is_full_) return;
    versions_.clear();
    arena_.reset(std::exchange(wanted_bytes_, 0), most_bytes_);
    is_full_ = false;
  }

 private:
  static constexpr std::size_t first_bytes = std::size_t{4} << 20;

  std::size_t most_bytes_;
  std::size_t wanted_bytes_ = 0;
  Arena arena_{Arena::Mirror::none};
  std::unordered_map<std::uint64_t, const CountedVersion*> versions_;
  bool is_full_ = false;
};

}  // namespace doric::gpu
