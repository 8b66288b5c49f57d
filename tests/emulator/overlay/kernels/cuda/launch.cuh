// The emulator's side of the seam: launches run on fibers, and Thrust runs on its C++ system.
#pragma once

#include <thrust/system/cpp/execution_policy.h>

#include "kernels/cuda/runtime.cuh"
#include "tests/emulator/device.hpp"

namespace doric::gpu {

inline constexpr const char* backend_name = "cuda/emulated";

template <class Argument>
void check_argument(Argument argument) {
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(&argument);
#endif
  emulator::check_argument(static_cast<const void*>(&argument), sizeof(Argument));
}

template <class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), unsigned blocks, unsigned threads, const Stream& /*stream*/,
            const Arguments&... arguments) {
  (check_argument(arguments), ...);
  emulator::run_grid(blocks, threads, [&] { kernel(arguments...); });
}

template <class Allocator>
auto thrust_policy(Allocator& /*allocator*/, const Stream& /*stream*/) {
  return thrust::cpp::par;
}

}  // namespace doric::gpu
