// The kernel that measures evolving formulas on columns that stay on the device.
#pragma once

#include "kernels/cuda/fitness_view.hpp"
#include "kernels/cuda/views.hpp"

namespace doric::gpu {

inline constexpr unsigned warp_lanes = 32;
inline constexpr unsigned trials_per_block = block_threads / warp_lanes;
// A lane runs each step on this many rows, so that decoding it costs little.
inline constexpr unsigned rows_per_lane = 4;

using FitnessStack = double[fitness::most_pushes][rows_per_lane][block_threads];

// Scores the rows `first`, `first` + 32 and so on. A row past the last repeats it.
__device__ inline void score_rows(const fitness::TrainingVersion& version, const fitness::Step* step,
                                  const fitness::Step* end, std::uint32_t first, FitnessStack& stack,
                                  double (&sums)[rows_per_lane]) {
  using fitness::Step;
  for (std::uint32_t pushed = 0; step != end; ++step) {
    const Step own = *step;
    const double* const column = version.values + std::size_t{own.column} * version.rows;
    pushed -= own.source == Step::Source::stack ? 1 : 0;
    const auto apply = [&](auto operation) {
#pragma unroll
      for (unsigned index = 0; index < rows_per_lane; ++index) {
        const double operand = own.source == Step::Source::column
                                   ? column[min(first + index * warp_lanes, version.rows - 1)]
                               : own.source == Step::Source::stack ? stack[pushed][index][threadIdx.x]
                                                                   : own.constant;
        sums[index] = operation(sums[index], operand);
      }
    };
    if (own.action == Step::Action::push) {
#pragma unroll
      for (unsigned index = 0; index < rows_per_lane; ++index) stack[pushed][index][threadIdx.x] = sums[index];
      ++pushed;
    }
    if (own.action <= Step::Action::push) apply([](double /*a*/, double b) { return b; });
    if (own.action == Step::Action::add) apply([](double a, double b) { return a + b; });
    if (own.action == Step::Action::subtract) apply([](double a, double b) { return a - b; });
    if (own.action == Step::Action::subtract_from) apply([](double a, double b) { return b - a; });
    if (own.action == Step::Action::multiply) apply([](double a, double b) { return a * b; });
    if (own.action == Step::Action::divide) apply([](double a, double b) { return a / (b + fitness::divisor_guard); });
    if (own.action == Step::Action::divide_into)
      apply([](double a, double b) { return b / (a + fitness::divisor_guard); });
    if (own.action == Step::Action::root)
      apply([](double a, double /*b*/) { return std::sqrt(elementary::magnitude(a)); });
  }
}

// Gives every lane of the warp the combination of all their values.
template <class Value, class Combine>
__device__ inline Value across_warp(Value value, Combine combine) {
#pragma unroll
  for (unsigned distance = warp_lanes / 2; distance > 0; distance /= 2)
    value = combine(value, __shfl_xor_sync(~0U, value, distance));
  return value;
}

// A warp for each trial and version. Neighbouring warps have the same version, whose columns so stay in the cache. The
// warp finds the best fault's score, weighs the rows above and beside it, and adds one integer to the trial's loss.
static __global__ void __launch_bounds__(block_threads, 1) measure_fitness(FitnessView view) {
  __shared__ FitnessStack stack;
  const std::uint32_t blocks_per_version = (view.trial_count + trials_per_block - 1) / trials_per_block;
  const std::uint32_t number = blockIdx.x / blocks_per_version;
  const std::uint32_t trial_number = blockIdx.x % blocks_per_version * trials_per_block + threadIdx.x / warp_lanes;
  if (trial_number >= view.trial_count) return;
  const fitness::Trial trial = view.trials[trial_number];
  if (!trial.counts(view.folds, view.version_count, number)) return;
  const fitness::TrainingVersion version = view.versions[number];
  const std::uint32_t lane = threadIdx.x % warp_lanes;

  // The faulty rows come first, so their scores are known after the first round, unless they are very many. If they
  // are, a pass over them alone comes before that over all rows.
  constexpr std::uint32_t round_rows = warp_lanes * rows_per_lane;
  Key pivot = nan_key;
  std::uint64_t above = 0;
  std::uint64_t tied = 0;
  for (std::uint32_t pass = version.faulty_rows > round_rows ? 0 : 1; pass < 2; ++pass) {
    for (std::uint32_t first = 0; first < (pass == 0 ? version.faulty_rows : version.rows); first += round_rows) {
      double scores[rows_per_lane] = {};
      score_rows(version, view.steps + trial.first_step, view.steps + trial.end_step, first + lane, stack, scores);
      if (first < version.faulty_rows) {
#pragma unroll
        for (unsigned index = 0; index < rows_per_lane; ++index) {
          if (first + lane + index * warp_lanes < version.faulty_rows && key_of(scores[index]) > pivot)
            pivot = key_of(scores[index]);
        }
        pivot = across_warp(pivot, [](Key a, Key b) { return a > b ? a : b; });
      }
#pragma unroll
      for (unsigned index = 0; index < rows_per_lane; ++index) {
        const std::uint32_t row = first + lane + index * warp_lanes;
        const std::uint64_t weight = pass == 1 && row < version.rows ? version.weights[row] : 0;
        above += key_of(scores[index]) > pivot ? weight : 0;
        tied += key_of(scores[index]) == pivot ? weight : 0;
      }
    }
  }
  const auto add = [](std::uint64_t a, std::uint64_t b) { return a + b; };
  above = across_warp(above, add);
  tied = across_warp(tied, add);
  if (lane == 0) atomicAdd(view.losses + trial_number, view.rule.loss(above, tied, version.units));
}

}  // namespace doric::gpu
