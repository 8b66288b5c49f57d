// All that a job allocates on the device. It can be kept for the next job, since allocating and pinning are slow.
#pragma once

#include <deque>

#include "kernels/cuda/batch_stream.hpp"

namespace doric::gpu {

// CUDA does not survive a fork. After note_cuda_started(), the other call throws in any child of this process.
void note_cuda_started();
void refuse_in_forked_child();

struct DeviceMemory {
  // One batch goes up, one is scored and one comes down.
  static constexpr std::size_t stream_count = 3;

  // Takes the memory that was kept, if there is any. Throws if there is no usable device.
  static std::unique_ptr<DeviceMemory> acquire(bool will_be_kept);
  // Every stream must be idle. What is kept is never freed: by the time of the exit handlers, the CUDA runtime may be
  // gone.
  static void keep(std::unique_ptr<DeviceMemory> memory);

  bool has_watchdog = false;
  Arena program{Arena::Mirror::pinned};
  std::deque<BatchStream> streams;
};

}  // namespace doric::gpu
