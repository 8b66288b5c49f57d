// The steps of a batch on the device. Each queues its kernels on the stream, and returns how many.
#pragma once

#include <cuda_runtime_api.h>

#include "kernels/cuda/fitness_view.hpp"
#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// The oldest card that the kernels were compiled for, as in 75 for sm_75.
int oldest_architecture();

// Makes the driver load the kernels, which it would otherwise leave until the first launch.
cudaError_t load_kernels();

// Finds stretches, groups and spectra, and writes batch.version_starts. The scan takes its memory from `scratch`.
unsigned launch_counting(cudaStream_t stream, const BatchView& batch, std::span<std::byte> scratch);

// Writes all that `out` points to.
unsigned launch_likelihoods(cudaStream_t stream, const BatchView& batch, const OutputView& out, double base);

// Both functions write all that `counts` points to.
unsigned launch_listing(cudaStream_t stream, const BatchView& batch, const OutputView& out, const ListingView& listing,
                        const CountsView& counts);
unsigned launch_listing(cudaStream_t stream, const CountedVersion* sent, const CountsView& counts);

unsigned launch_formulas(cudaStream_t stream, const CountsView& counts, const ProgramView& program,
                         const ValueView& values);

unsigned launch_condensing(cudaStream_t stream, const CountsView& counts, const ValueView& values,
                           const StandingView& wanted);

// `memory` has posterior::Workspace::bytes() for the whole batch, and `probabilities` a place for each group.
unsigned launch_sampling(cudaStream_t stream, const BatchView& batch, const OutputView& out, std::byte* memory,
                         float* probabilities);

// Adds to the losses, which must start at 0.
unsigned launch_fitness(cudaStream_t stream, const FitnessView& view);

}  // namespace doric::gpu
