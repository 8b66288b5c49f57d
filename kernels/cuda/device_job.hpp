// A job as the device holds it, with the formula program cut into slices.
#pragma once

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/views.hpp"

namespace doric::gpu {

class DeviceJob {
 public:
  // Few enough that a batch of a few versions fills the device, and enough to share common parts.
  static constexpr std::uint32_t slice_formulas = 16;

  // Sends the program into the arena, which must have a mirror.
  DeviceJob(const Job& job, bool condense, Arena& arena);

  // Returns how many rows of standings the task gets.
  std::uint32_t standing_rows(const Task& task) const {
    return settings.stands_each ? static_cast<std::uint32_t>(task.marked.size()) : 1;
  }

  Job settings;  // without the program
  bool condensed;
  std::vector<SliceEntry> slices;
  ProgramView program{};  // with no threads, if a formula needs more registers than a block can have
};

}  // namespace doric::gpu
