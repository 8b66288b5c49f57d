// A job as the device holds it, with the formula program cut into slices.
#pragma once

#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/views.hpp"

namespace doric::gpu {

class DeviceJob {
 public:
  // Few enough that a batch of a few versions fills the device, and enough to share common parts.
  static constexpr std::uint32_t slice_formulas = 16;

  DeviceJob(const Job& job, bool condense);

  Job settings;  // without the program
  bool condensed;
  std::vector<SliceEntry> slices;
  ProgramView program{};  // with no threads, if a formula needs more registers than a block can have

 private:
  std::unique_ptr<Memory> memory_;
};

}  // namespace doric::gpu
