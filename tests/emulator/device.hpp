// Gives CUDA C++'s keywords and built-ins a meaning on the CPU. It comes first in each emulated source.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#define __host__
#define __device__
#define __global__
#define __shared__ static thread_local
#define __launch_bounds__(...)

#include <cuda_runtime_api.h>

namespace doric::emulator {

struct Index {
  unsigned x = 0;
  unsigned y = 0;
  unsigned z = 0;
};

// Runs a grid block by block, a fiber a thread. Odd blocks run their threads in falling order, so that a
// missing barrier shows. Throws on a launch that a device would refuse, and on barriers that cannot be met.
void run_grid(unsigned blocks, unsigned threads, const std::function<void()>& kernel);

// Throws if any word of a kernel's argument points into host memory.
void check_argument(const void* argument, std::size_t bytes);

void wait_for_block();
void wait_for_warp();

}  // namespace doric::emulator

inline constinit thread_local doric::emulator::Index threadIdx, blockIdx, blockDim, gridDim;

inline void __syncthreads() { doric::emulator::wait_for_block(); }
inline void __syncwarp(unsigned /*mask*/ = ~0U) { doric::emulator::wait_for_warp(); }

// Fibers change over only at barriers, so this is atomic.
inline unsigned atomicCAS(unsigned* address, unsigned expected, unsigned value) {
  const unsigned old = *address;
  if (old == expected) *address = value;
  return old;
}

// CUB names these in code that Doric never runs.
unsigned __vmins2(unsigned, unsigned);
unsigned __vminu2(unsigned, unsigned);
unsigned __vmaxs2(unsigned, unsigned);
unsigned __vmaxu2(unsigned, unsigned);

namespace cuda::ptx {
std::uint32_t get_sreg_lanemask_gt();
inline std::uint32_t get_sreg_laneid() { return threadIdx.x % 32; }
}  // namespace cuda::ptx
