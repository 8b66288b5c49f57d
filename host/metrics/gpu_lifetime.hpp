// How long a process holds the GPU. A front end chooses once, before it scores.
#pragma once

#include <atomic>
#include <cstdint>

namespace doric {

enum class GpuLifetime : std::uint8_t {
  // A run frees the device before it returns.
  one_run,
  // The device's memory is kept for the next run. No thread outlives a run, so exit() and fork() are safe.
  process,
  // A run does not wait for a device that is still starting. The process must then end by quick_exit(), since the
  // CUDA runtime's exit handler would pull the device from under that thread.
  until_quick_exit,
};

inline std::atomic<GpuLifetime> gpu_lifetime = GpuLifetime::one_run;

}  // namespace doric
