// The formula JIT, which compiles programs to AVX2 or AVX-512 code at run time. With no interpreter between the steps,
// the processor does all else while it divides, which saves over a tenth of a run with 10,000 formulas.
#pragma once

#include <memory>
#include <span>

#include "kernels/cpu/formula_loops.hpp"

namespace doric {

class JitCode {
 public:
  virtual ~JitCode() = default;

  // Does what simd::run_program() does with the program of this index.
  virtual void run(std::size_t index, const simd::ProgramInputs& inputs, double* registers, double* values,
                   std::size_t value_stride) const = 0;
};

// Returns null if the active instruction set lacks AVX2, or the system lets no program write code.
std::unique_ptr<const JitCode> compile_with_jit(std::span<const Program> programs);

}  // namespace doric
