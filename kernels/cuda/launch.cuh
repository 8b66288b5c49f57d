// Starts work on the device. The emulator replaces this header and nothing else of Doric's.
#pragma once

#include <thrust/system/cuda/execution_policy.h>

#include "kernels/cuda/runtime.cuh"

namespace doric::gpu {

inline constexpr const char* backend_name = "cuda";

template <class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), unsigned blocks, unsigned threads, const Stream& stream,
            const Arguments&... arguments) {
  kernel<<<blocks, threads, 0, stream.get()>>>(arguments...);
  check(cudaGetLastError());
}

template <class Allocator>
auto thrust_policy(Allocator& allocator, const Stream& stream) {
  return thrust::cuda::par_nosync(allocator).on(stream.get());
}

}  // namespace doric::gpu
