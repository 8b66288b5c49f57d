// Opens the GPU, but only if it gives the CPU's very bits on some made-up versions.
#pragma once

#include "kernels/device.hpp"

namespace doric {

// Opens a device as open_cuda_device() does, and throws a BackendError if any bit of its self-check differs.
std::unique_ptr<Device> open_checked_device(const Job& job, bool condensed);

}  // namespace doric
