// The posterior's kernels. A block is one warp, since a step has about a hundred groups and several barriers.
#pragma once

#include "kernels/cuda/views.hpp"
#include "kernels/posterior/chain.hpp"

namespace doric::gpu {

inline constexpr unsigned chain_threads = 32;
// With the state, these take 5 KiB, so that 16 blocks share a multiprocessor on any card from Ampere on.
inline constexpr std::size_t shared_rows = 142;

struct Block {
  template <class Step>
  __device__ void each(std::size_t count, Step step) const {
    for (std::size_t index = threadIdx.x; index < count; index += chain_threads) step(index);
    __syncthreads();
  }
  // A lane has one rate, so a warp works on four items at a time, and reads their 128 bytes as one.
  template <class Step>
  __device__ void each_by_rate(std::size_t count, Step step) const {
    for (std::uint32_t index = threadIdx.x / posterior::rate_count; index < count;
         index += chain_threads / posterior::rate_count)
      step(index);
    __syncthreads();
  }
  template <class Step>
  __device__ void lanes(Step step) const {
    step(threadIdx.x % posterior::rate_count, 0);
  }
  template <class Start, class AddGains, class Finish>
  __device__ void sum_gains(std::size_t groups, const posterior::ByRate* /*gains*/, Start start, AddGains add_gains,
                            Finish finish) const {
    each_by_rate(groups, [&](std::size_t group) {
      posterior::ByRate sum;
      start(group, sum);
      add_gains(group, sum);
      finish(group, sum);
    });
  }
  __device__ static float greatest(const posterior::ByRate& own) {
    float top = own.at[0];
    for (unsigned distance = 1; distance < chain_threads; distance *= 2) {
      const float other = __shfl_xor_sync(~0U, top, static_cast<int>(distance));
      top = top > other ? top : other;
    }
    return top;
  }
  // Each rate is summed in the order of the items, as on the CPU, and so to the same bits.
  template <class Change>
  __device__ void change_and_sum(posterior::ByRate* items, std::size_t count, Change change,
                                 posterior::ByRate& sums) const {
    const std::uint32_t rate = threadIdx.x % posterior::rate_count;
    each_by_rate(count, [&](std::size_t index) { items[index].at[rate] = change(items[index].at[rate]); });
    each_by_rate(1, [&](std::size_t) {
      float sum = 0;
#pragma unroll 8
      for (std::size_t index = 0; index < count; ++index) sum += items[index].at[rate];
      sums.at[rate] = sum;
    });
  }
  // The first barrier lets every thread finish reading what the step will change.
  template <class Step>
  __device__ void once(Step step) const {
    __syncthreads();
    if (threadIdx.x == 0) step();
    __syncthreads();
  }
};

struct SampledVersion {
  posterior::Counted counted;
  posterior::Workspace space;
};

__device__ inline SampledVersion find_sampled(const BatchView& batch, const OutputView& out, std::byte* memory,
                                              std::uint32_t version) {
  const VersionEntry entry = batch.entries[version];
  const Tally start = batch.version_starts[version];
  const Tally end = batch.version_starts[version + 1];
  return {{batch.columns(version), entry.cleared, out.stretches + start.stretches, end.stretches - start.stretches,
           out.groups + start.groups, out.spectra + start.spectra},
          {memory + posterior::Workspace::bytes(version, start.groups, entry.first_failing, entry.first_word),
           end.groups - start.groups, entry.failing}};
}

// A block a version.
static __global__ void __launch_bounds__(chain_threads)
    prepare_chains(BatchView batch, OutputView out, std::byte* memory) {
  const SampledVersion version = find_sampled(batch, out, memory, blockIdx.x);
  posterior::prepare(Block(), version.counted, version.space);
}

// A block a chain. Asking for only 16 blocks on a multiprocessor leaves it enough registers not to spill.
static __global__ void __launch_bounds__(chain_threads, 16)
    run_chains(BatchView batch, OutputView out, std::byte* memory) {
  const SampledVersion version = find_sampled(batch, out, memory, blockIdx.x / posterior::most_chains);
  const std::uint32_t index = blockIdx.x % posterior::most_chains;
  if (index >= version.space.shape->chains) return;
  // What every step writes and then reads lies in shared memory, as far as that holds it.
  __shared__ posterior::ChainState state;
  __shared__ posterior::ByRate rows[shared_rows];
  posterior::ChainMemory own = version.space.chain(index);
  posterior::ChainState& gathered = *own.state;
  const std::size_t gain_rows = version.space.shape->classes + 1;
  own.state = &state;
  if (gain_rows <= shared_rows) own.gains = rows;
  if (gain_rows + version.space.groups <= shared_rows) own.weights = rows + gain_rows;
  posterior::Chain<Block>(Block(), version.counted, version.space, own, index).run();
  if (threadIdx.x == 0) gathered.sweeps = state.sweeps;
}

// A block a version.
static __global__ void __launch_bounds__(chain_threads)
    gather_chains(BatchView batch, OutputView out, std::byte* memory, float* probabilities) {
  posterior::gather(Block(), find_sampled(batch, out, memory, blockIdx.x).space,
                    probabilities + batch.version_starts[blockIdx.x].groups);
}

}  // namespace doric::gpu
