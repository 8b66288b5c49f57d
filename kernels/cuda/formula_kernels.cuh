// Kernels that run the formula program on every distinct spectrum of a batch, and condense its values.
#pragma once

#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// A thread for each spectrum and slice. A block runs one slice, so warps do not diverge. Register r of thread t is
// registers[r * blockDim.x + t], so no two threads of a warp want one bank.
static __global__ void __launch_bounds__(block_threads)
    run_formulas(BatchView batch, OutputView out, ProgramView program, ValueView values) {
  extern __shared__ double registers[];
  const std::uint32_t threads = blockDim.x;
  const std::uint32_t spectrum = blockIdx.x / values.slices * threads + threadIdx.x;
  if (spectrum >= out.spectrum_count) return;
  const SliceEntry* slice = program.slices + values.first_slice + blockIdx.x % values.slices;
  const SliceEntry start = slice[0];
  const std::uint32_t end = slice[1].first_step;

  const Spectrum counts = out.spectra[spectrum];
  const VersionEntry& entry = batch.entries[out.spectrum_version[spectrum]];
  double* own = registers + threadIdx.x;
  own[0] = counts.ef + program.smoothing;
  own[threads] = (entry.failing - counts.ef) + program.smoothing;
  own[2 * threads] = counts.ep + program.smoothing;
  own[3 * threads] = (entry.passing - counts.ep) + program.smoothing;
  for (std::uint32_t index = start.first_step; index < end; ++index) {
    const Instruction step = program.instructions[index];
    if (step.op == Op::constant) own[step.out * threads] = program.constants[start.first_constant + step.a];
    if (step.op == Op::emit) values.at(start.first_formula + step.out, spectrum) = own[step.a * threads];
    with_operation(step.op, [&](auto operation) {
      own[step.out * threads] = operation(own[step.a * threads], own[step.b * threads], own[step.c * threads]);
    });
  }
}

// A thread for each version and formula. A warp walks one version's stretches, and reads neighbouring values.
static __global__ void __launch_bounds__(block_threads)
    condense_values(BatchView batch, OutputView out, ValueView values, bool in_column_order, std::uint32_t all_formulas,
                    Standing* standings) {
  const std::uint32_t version = thread_index() / values.formulas;
  if (version >= batch.versions) return;
  const std::uint32_t formula = values.first_formula + thread_index() % values.formulas;
  const VersionEntry entry = batch.entries[version];
  const Tally start = batch.version_starts[version];
  const std::uint32_t stretch_end = batch.version_starts[version + 1].stretches;
  const auto key_in = [&](std::uint32_t stretch) {
    return key_of(values.at(formula, start.spectra + out.groups[start.groups + out.stretches[stretch].group].spectrum));
  };

  Key best = nan_key;
  std::uint32_t first = 0;
  std::uint32_t marked = 0;
  for (std::uint32_t index = 0; index < entry.marked; ++index) {
    const Mark mark = batch.marked[entry.first_marked + index];
    const Key key = key_in(batch.tallies[entry.first_column + mark.column + 1].stretches - 1);
    if (key > best || marked == 0) {
      best = key;
      first = mark.suspect;
      marked = 0;
    }
    marked += key == best ? 1 : 0;
  }

  const std::uint32_t counted_end = in_column_order ? first : entry.suspects;
  std::uint32_t above = 0;
  std::uint32_t beside = 0;
  for (std::uint32_t stretch = start.stretches; stretch < stretch_end; ++stretch) {
    const std::uint32_t begin = out.stretches[stretch].begin;
    const std::uint32_t end = stretch + 1 < stretch_end ? out.stretches[stretch + 1].begin : entry.suspects;
    const Key key = key_in(stretch);
    above += key > best ? end - begin : 0;
    beside += key == best ? min(end, counted_end) - min(begin, counted_end) : 0;
  }
  standings[std::size_t{version} * all_formulas + formula] = {above, in_column_order ? beside : beside - marked,
                                                              marked};
}

}  // namespace doric::gpu
