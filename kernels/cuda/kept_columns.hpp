// Versions' columns that stay on the device from job to job, so that a formula search sends them only once.
#pragma once

#include <unordered_map>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/runtime.hpp"

namespace doric::gpu {

class KeptColumns {
 public:
  struct Place {
    const std::uint64_t* words;
    const std::uint32_t* starts;
  };

  explicit KeptColumns(std::size_t bytes) : memory_(MemoryKind::device, bytes), arena_(memory_.bytes()) {}

  // Null if the columns are not here.
  const Place* find(std::uint64_t identity) const {
    const auto found = places_.find(identity);
    return found == places_.end() ? nullptr : &found->second;
  }

  // Null if there is no room.
  std::byte* take(std::size_t bytes) {
    is_full_ = is_full_ || bytes > arena_.room();
    return is_full_ ? nullptr : arena_.take<std::byte>(bytes);
  }

  // Call once the upload has ended, since any stream may then read them.
  void add(std::uint64_t identity, Place place) { places_.emplace(identity, place); }

  // Call between jobs. The versions that filled the memory may be of a corpus that is no longer in use.
  void clear_if_full() {
    if (!is_full_) return;
    places_.clear();
    arena_.clear();
    is_full_ = false;
  }

 private:
  Memory memory_;
  Arena arena_;
  std::unordered_map<std::uint64_t, Place> places_;
  bool is_full_ = false;
};

}  // namespace doric::gpu
