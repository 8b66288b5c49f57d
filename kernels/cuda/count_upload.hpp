// Lays out, for the upload, versions that the host has counted already.
#pragma once

#include "kernels/cuda/kept_counts.hpp"

namespace doric::gpu {

struct CountUpload {
  // Where the arena's first bytes must be copied to: their own place on the device, or a part of the kept memory.
  std::byte* destination = nullptr;
  std::size_t bytes = 0;
  SentList list{};
  // What to add to the kept counts when the copy has ended.
  std::vector<std::pair<std::uint64_t, const CountedVersion*>> to_keep = {};
};

// The bytes that a task adds to an upload, unless its counts are kept.
std::size_t count_upload_bytes(const Task& task);

// Every task must have counts. They are written to the mirror of `up`. `kept` may be null.
CountUpload stage_counts(std::span<const Task> tasks, Arena& up, KeptCounts* kept);

}  // namespace doric::gpu
