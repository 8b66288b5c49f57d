// Finds out whether there is a device that Doric can use.
#pragma once

#include <cstddef>

namespace doric::gpu {

struct CardProperties {
  std::size_t free_bytes = 0;
  bool has_watchdog = false;  // set for a card that drives a display, and so ends any launch after 2 s
};

// Starts CUDA on this thread. Throws a BackendError that says why there is no usable device.
CardProperties probe_device(std::size_t least_bytes);

}  // namespace doric::gpu
