// The only file for nvcc, as each takes long to compile for every architecture.
#include <thrust/scan.h>
#include <thrust/system/cuda/execution_policy.h>

#include <algorithm>

#include "kernels/cuda/count_kernels.cuh"
#include "kernels/cuda/fitness_kernels.cuh"
#include "kernels/cuda/formula_kernels.cuh"
#include "kernels/cuda/group_kernels.cuh"
#include "kernels/cuda/launches.hpp"
#include "kernels/cuda/listing_kernels.cuh"
#include "kernels/cuda/posterior_kernels.cuh"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/standing_kernels.cuh"

namespace doric::gpu {
namespace {

struct Grid {
  std::size_t blocks;
  unsigned threads = block_threads;
  std::size_t shared_bytes = 0;
};

Grid grid_for(std::size_t threads) { return {(threads + block_threads - 1) / block_threads}; }

template <class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), Grid grid, cudaStream_t stream, const Arguments&... arguments) {
  kernel<<<static_cast<unsigned>(grid.blocks), grid.threads, grid.shared_bytes, stream>>>(arguments...);
  check(cudaGetLastError());
}

// Thrust's scan asks for one temporary, and would otherwise call cudaMalloc for it in every batch.
struct ScanScratch {
  using value_type = char;
  std::span<std::byte> memory;

  char* allocate(std::ptrdiff_t bytes) const {
    if (static_cast<std::size_t>(bytes) > memory.size()) throw BackendError("the scan's scratch memory is too small");
    return reinterpret_cast<char*>(memory.data());
  }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) const {}
};

}  // namespace

int oldest_architecture() {
#ifdef __CUDA_ARCH_LIST__
  return std::min({__CUDA_ARCH_LIST__}) / 10;
#else
  return 0;  // only nvcc defines the list, and clang-tidy reads this file too
#endif
}

cudaError_t load_kernels() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(count_columns));
}

unsigned launch_counting(cudaStream_t stream, const BatchView& batch, std::span<std::byte> scratch) {
  check(cudaMemsetAsync(batch.slots, 0xFF, (2 * sizeof(std::uint32_t)) << batch.slot_bits, stream));
  launch(count_columns, grid_for(batch.width), stream, batch);
  launch(elect_leaders, grid_for(batch.width + 1), stream, batch);
  try {
    ScanScratch allocator{scratch};
    thrust::exclusive_scan(thrust::cuda::par_nosync(allocator).on(stream), batch.tallies,
                           batch.tallies + batch.width + 1, batch.tallies, Tally{});
  } catch (const std::exception& error) {
    cudaGetLastError();
    throw BackendError(std::string("CUDA failed: ") + error.what());
  }
  launch(find_version_starts, grid_for(batch.versions + 1), stream, batch);
  return 5;  // the scan takes two
}

unsigned launch_likelihoods(cudaStream_t stream, const BatchView& batch, const OutputView& out, double base) {
  launch(weigh_failing_tests, {batch.failing}, stream, batch, base, out.failing_tests);
  launch(write_groups, grid_for(batch.width), stream, batch, out);
  return 2;
}

unsigned launch_listing(cudaStream_t stream, const BatchView& batch, const OutputView& out, const ListingView& listing,
                        const CountsView& counts) {
  launch(list_fresh_counts, {counts.version_count}, stream, batch, out, listing, counts);
  return 1;
}

unsigned launch_listing(cudaStream_t stream, const CountedVersion* sent, const CountsView& counts) {
  launch(list_sent_counts, {counts.version_count}, stream, sent, counts);
  return 1;
}

unsigned launch_formulas(cudaStream_t stream, const CountsView& counts, const ProgramView& program,
                         const ValueView& values) {
  const std::size_t tiles = (counts.spectrum_count + program.threads - 1) / program.threads;
  launch(run_formulas, {tiles * values.slices, program.threads, sizeof(double) * program.registers * program.threads},
         stream, counts, program, values);
  return 1;
}

unsigned launch_condensing(cudaStream_t stream, const CountsView& counts, const ValueView& values,
                           const StandingView& wanted) {
  launch(condense_values, grid_for(std::size_t{counts.version_count} * values.formulas), stream, counts, values,
         wanted);
  return 1;
}

unsigned launch_sampling(cudaStream_t stream, const BatchView& batch, const OutputView& out, std::byte* memory,
                         float* probabilities) {
  launch(prepare_chains, {batch.versions, chain_threads}, stream, batch, out, memory);
  launch(run_chains, {std::size_t{batch.versions} * posterior::most_chains, chain_threads}, stream, batch, out, memory);
  launch(gather_chains, {batch.versions, chain_threads}, stream, batch, out, memory, probabilities);
  return 3;
}

unsigned launch_fitness(cudaStream_t stream, const FitnessView& view) {
  launch(measure_fitness,
         {std::size_t{view.version_count} * ((view.trial_count + trials_per_block - 1) / trials_per_block)}, stream,
         view);
  return 1;
}

}  // namespace doric::gpu
