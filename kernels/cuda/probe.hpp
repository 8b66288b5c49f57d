// Finds out whether there is a device that Doric can use.
#pragma once

#include <cstddef>

namespace doric::gpu {

// Starts CUDA on this thread, and returns the device's free memory in bytes. Throws a BackendError that says why
// there is no usable device.
std::size_t probe_device(std::size_t least_bytes);

}  // namespace doric::gpu
