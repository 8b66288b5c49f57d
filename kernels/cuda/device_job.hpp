// A job as the device holds it, with the formula program cut into slices.
#pragma once

#include <optional>

#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// Where a program lies on the device, and on its way there.
struct ProgramMemory {
  void reserve(std::size_t bytes) {
    if (pinned && pinned->bytes().size() >= bytes) return;
    pinned.reset();
    device.emplace(MemoryKind::device, bytes);
    pinned.emplace(MemoryKind::pinned, bytes);
  }

  std::optional<Memory> device;
  std::optional<Memory> pinned;
};

class DeviceJob {
 public:
  // Few enough that a batch of a few versions fills the device, and enough to share common parts.
  static constexpr std::uint32_t slice_formulas = 16;

  DeviceJob(const Job& job, bool condense, ProgramMemory& memory);

  Job settings;  // without the program
  bool condensed;
  std::vector<SliceEntry> slices;
  ProgramView program{};  // with no threads, if a formula needs more registers than a block can have
};

}  // namespace doric::gpu
