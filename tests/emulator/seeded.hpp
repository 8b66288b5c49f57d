// Small kernels, each with a fault that can be switched on, to show that the emulator catches it.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

namespace doric::emulator {

enum class Seed : std::uint8_t { none, no_barrier, never_written, store_for_atomic, blocks_share_output, overrun };

inline constexpr unsigned seeded_outputs = 128;

// Without a fault, `out` gets seeded_outputs ones, and a 1 after them.
cudaError_t launch_seeded(cudaStream_t stream, unsigned* out, Seed seed, unsigned threads = seeded_outputs / 2);

}  // namespace doric::emulator
