// The kernel that runs the formula program on every distinct spectrum of a batch.
#pragma once

#include "kernels/cuda/batch_view.cuh"

namespace doric::gpu {

struct ProgramView {
  const Instruction* instructions;
  const double* constants;
  std::uint32_t length;
  double smoothing;
};

// A thread a spectrum. All threads run the same instruction, so warps do not diverge. Register r of thread
// t is registers[r * threads + t], and keys are laid out alike, so every access is coalesced.
static __global__ void __launch_bounds__(block_threads)
    run_formulas(BatchView batch, OutputView out, ProgramView program, std::uint32_t spectra, double* registers,
                 Key* keys) {
  const std::size_t threads = std::size_t{gridDim.x} * blockDim.x;
  double* own = registers + thread_index();
  for (std::size_t index = thread_index(); index < spectra; index += threads) {
    const Spectrum counts = out.spectra[index];
    const VersionEntry& entry = batch.entries[out.spectrum_version[index]];
    own[0] = counts.ef + program.smoothing;
    own[threads] = (entry.failing - counts.ef) + program.smoothing;
    own[2 * threads] = counts.ep + program.smoothing;
    own[3 * threads] = (entry.passing - counts.ep) + program.smoothing;
    for (std::uint32_t step = 0; step < program.length; ++step) {
      const Instruction instruction = program.instructions[step];
      if (instruction.op == Op::constant) own[instruction.out * threads] = program.constants[instruction.a];
      if (instruction.op == Op::emit)
        keys[instruction.out * std::size_t{spectra} + index] = key_of(own[instruction.a * threads]);
      with_operation(instruction.op, [&](auto operation) {
        own[instruction.out * threads] =
            operation(own[instruction.a * threads], own[instruction.b * threads], own[instruction.c * threads]);
      });
    }
  }
}

}  // namespace doric::gpu
