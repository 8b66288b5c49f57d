#include "tests/emulator/seeded.hpp"

namespace doric::emulator {

__global__ void seeded(unsigned* out, Seed seed) {
  __shared__ unsigned values[seeded_outputs / 2];
  if (seed != Seed::never_written) values[threadIdx.x] = 1;
  if (seed != Seed::no_barrier) __syncthreads();
  const unsigned value = values[seed == Seed::overrun ? threadIdx.x + 1 : threadIdx.x ^ 1];
  out[blockIdx.x * blockDim.x + threadIdx.x] = value;
  // Neither of these races changes the output.
  if (seed == Seed::store_for_atomic || (seed == Seed::blocks_share_output && threadIdx.x == 0)) {
    out[seeded_outputs] = 1;
  } else if (seed != Seed::blocks_share_output) {
    atomicCAS(out + seeded_outputs, 0, 1);
  }
}

cudaError_t launch_seeded(cudaStream_t stream, unsigned* out, Seed seed, unsigned threads) {
  seeded<<<2, threads, 0, stream>>>(out, seed);
  return cudaGetLastError();
}

}  // namespace doric::emulator
