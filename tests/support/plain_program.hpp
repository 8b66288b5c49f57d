// Runs a program on one spectrum, with no vectors and no threads.
#pragma once

#include <array>

#include "kernels/program.hpp"

namespace doric::testing {

template <class Count = std::uint32_t>
std::vector<double> run_plainly(const Program& program, const std::array<Count, 4>& counts, double smoothing) {
  std::vector<double> registers(program.registers);
  for (std::size_t input = 0; input < counts.size(); ++input) registers[input] = counts[input] + smoothing;
  std::vector<double> values(program.formulas);
  for (const Instruction& step : program.instructions) {
    if (step.op == Op::constant) registers[step.out] = program.constants[step.a];
    if (step.op == Op::emit) values[step.out] = registers[step.a];
    with_operation(step.op, [&](auto operation) {
      registers[step.out] = operation(registers[step.a], registers[step.b], registers[step.c]);
    });
  }
  return values;
}

}  // namespace doric::testing
