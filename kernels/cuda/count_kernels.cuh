// Kernels that count: the spectrum of every column, and rho and the denominator of every failing row.
#pragma once

#include <cub/block/block_reduce.cuh>

#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// A thread a column. A warp reads 32 neighbouring words of one plane at a time.
static __global__ void __launch_bounds__(block_threads) count_columns(BatchView batch) {
  const std::uint32_t index = thread_index();
  if (index >= batch.width) return;
  const std::uint32_t version = batch.find_version(&VersionEntry::first_column, index);
  const Columns columns = batch.columns(version);
  const std::uint32_t column = index - batch.entries[version].first_column;
  std::uint32_t runs = 0;
  for (std::size_t plane = 0; plane < columns.planes(); ++plane) runs += count_bits(columns.word(plane, column));
  const std::uint32_t ef = columns.pattern_size(column);
  batch.version_of[index] = version;
  batch.counts[index] = {ef, runs - ef};
}

// A block a failing test.
static __global__ void __launch_bounds__(block_threads)
    weigh_failing_tests(BatchView batch, double base, FailingTest* failing_tests) {
  using Reduce = cub::BlockReduce<std::uint32_t, block_threads>;
  __shared__ typename Reduce::TempStorage storage;
  const std::uint32_t version = batch.find_version(&VersionEntry::first_failing, blockIdx.x);
  const Columns columns = batch.columns(version);
  const std::uint32_t test = blockIdx.x - batch.entries[version].first_failing;
  std::uint32_t covered = 0;
  for (std::uint32_t column = threadIdx.x; column < columns.width; column += block_threads) {
    if ((columns.word(test / 64, column) >> (test % 64) & 1) != 0)
      covered += columns.first_suspect(column + 1) - columns.first_suspect(column);
  }
  const std::uint32_t rho = Reduce(storage).Sum(covered);
  if (threadIdx.x == 0) failing_tests[blockIdx.x] = weigh_failing_test(rho, base);
}

}  // namespace doric::gpu
