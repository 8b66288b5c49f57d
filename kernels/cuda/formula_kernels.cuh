// Kernels that run the formula program on every distinct spectrum of a batch, and condense its values.
#pragma once

#include "kernels/cuda/views.hpp"

namespace doric::gpu {

// A thread for each spectrum and slice. A block runs one slice, so warps do not diverge. Register r of thread t is
// registers[r * blockDim.x + t], so no two threads of a warp want one bank.
static __global__ void __launch_bounds__(block_threads)
    run_formulas(CountsView batch, ProgramView program, ValueView values) {
  extern __shared__ double registers[];
  const std::uint32_t threads = blockDim.x;
  const std::uint32_t spectrum = blockIdx.x / values.slices * threads + threadIdx.x;
  if (spectrum >= batch.spectrum_count) return;
  const SliceEntry* slice = program.slices + values.first_slice + blockIdx.x % values.slices;
  const SliceEntry start = slice[0];
  const std::uint32_t end = slice[1].first_step;

  const CountedVersion& version = batch.versions[batch.version_of_spectrum[spectrum]];
  const Spectrum counts = version.spectra[spectrum - version.first_spectrum];
  double* own = registers + threadIdx.x;
  own[0] = counts.ef + program.smoothing;
  own[threads] = (version.failing - counts.ef) + program.smoothing;
  own[2 * threads] = counts.ep + program.smoothing;
  own[3 * threads] = (version.passing - counts.ep) + program.smoothing;
  for (std::uint32_t index = start.first_step; index < end; ++index) {
    const Instruction step = program.instructions[index];
    if (step.op == Op::constant) own[step.out * threads] = program.constants[start.first_constant + step.a];
    if (step.op == Op::emit) values.at(start.first_formula + step.out, spectrum) = own[step.a * threads];
    with_operation(step.op, [&](auto operation) {
      own[step.out * threads] = operation(own[step.a * threads], own[step.b * threads], own[step.c * threads]);
    });
  }
}

// A thread for each version and formula. A warp walks one version's spectra, and reads neighbouring values.
static __global__ void __launch_bounds__(block_threads)
    condense_values(CountsView batch, ValueView values, bool in_column_order, std::uint32_t all_formulas,
                    Standing* standings) {
  const std::uint32_t number = thread_index() / values.formulas;
  if (number >= batch.version_count) return;
  const std::uint32_t formula = values.first_formula + thread_index() % values.formulas;
  const CountedVersion version = batch.versions[number];
  const auto key_at = [&](std::uint32_t spectrum) {
    return key_of(values.at(formula, version.first_spectrum + spectrum));
  };

  Key best = nan_key;
  std::uint32_t first = 0;
  std::uint32_t marked = 0;
  for (std::uint32_t index = 0; index < version.mark_count; ++index) {
    const MarkedSpectrum mark = version.marks[index];
    const Key key = key_at(mark.spectrum);
    if (key > best || marked == 0) {
      best = key;
      first = mark.suspect;
      marked = 0;
    }
    marked += key == best ? 1 : 0;
  }

  std::uint32_t above = 0;
  std::uint32_t tied = 0;
  for (std::uint32_t spectrum = 0; spectrum < version.spectrum_count; ++spectrum) {
    const Key key = key_at(spectrum);
    above += key > best ? version.sizes[spectrum] : 0;
    tied += key == best ? version.sizes[spectrum] : 0;
  }
  std::uint32_t beside = tied - marked;
  // Only column order needs the ranges, of which there are two or three times as many as spectra.
  if (in_column_order && beside > 0) {
    beside = 0;
    for (std::uint32_t index = 0, begin = 0; begin < first; begin = version.ranges[index++].end) {
      const SpectrumRange range = version.ranges[index];
      beside += key_at(range.spectrum) == best ? min(range.end, first) - begin : 0;
    }
  }
  standings[std::size_t{number} * all_formulas + formula] = {above, beside, marked};
}

}  // namespace doric::gpu
