// Streams run their work as late as they may: when the host waits for it. So a missing wait gives wrong results.
#pragma once

#include <cuda_runtime_api.h>

#include <functional>

namespace doric::emulator {

// The work may throw a Fault.
cudaError_t enqueue(cudaStream_t stream, std::function<void()> work);

}  // namespace doric::emulator
