// Kernels that run the formula program on every distinct spectrum of a batch.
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

}  // namespace doric::gpu
