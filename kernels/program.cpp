#include "kernels/program.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <ranges>

namespace doric {
namespace {

// Undoes assign_registers(): the value that step i makes is number Program::inputs + i.
std::vector<Instruction> number_values(const Program& program) {
  std::vector<Instruction> steps = program.instructions;
  std::vector<std::uint32_t> held(program.registers);
  std::iota(held.begin(), held.begin() + Program::inputs, 0);
  for (std::uint32_t index = 0; index < steps.size(); ++index) {
    Instruction& step = steps[index];
    for_each_operand(step, [&](std::uint32_t& operand) { operand = held[operand]; });
    if (step.op != Op::emit) step.out = held[step.out] = Program::inputs + index;
  }
  return steps;
}

class Slicer {
 public:
  Slicer(const Program& program, std::uint32_t most_registers)
      : program_(program),
        most_registers_(most_registers),
        steps_(number_values(program)),
        wanted_(words_for(steps_.size())),
        copy_of_(steps_.size()) {
    for (std::uint32_t index = 0; index < steps_.size(); ++index) {
      if (steps_[index].op == Op::emit) emits_.push_back(index);
    }
  }

  void cut(std::uint32_t first, std::uint32_t count, std::vector<Program>& slices) {
    Program slice = extract(first, count);
    if (slice.registers <= most_registers_ || count == 1) return slices.push_back(std::move(slice));
    cut(first, count / 2, slices);
    cut(first + count / 2, count - count / 2, slices);
  }

 private:
  // The steps that these formulas need, last first.
  std::vector<std::uint32_t> find_needed(std::uint32_t first, std::uint32_t count) {
    const auto want = [&](std::uint32_t index) { wanted_[index / 64] |= std::uint64_t{1} << (index % 64); };
    std::ranges::for_each(std::span(emits_).subspan(first, count), want);
    std::vector<std::uint32_t> needed;
    for (std::uint32_t word = emits_[first + count - 1] / 64 + 1; word-- > 0;) {
      while (wanted_[word] != 0) {
        const std::uint32_t index = needed.emplace_back(64 * word + 63 - std::countl_zero(wanted_[word]));
        wanted_[word] -= std::uint64_t{1} << (index % 64);
        for_each_operand(steps_[index], [&](std::uint32_t value) {
          if (value >= Program::inputs) want(value - Program::inputs);
        });
      }
    }
    return needed;
  }

  Program extract(std::uint32_t first, std::uint32_t count) {
    const std::vector<std::uint32_t> needed = find_needed(first, count);
    Program slice{{}, {}, Program::inputs, count};
    slice.instructions.reserve(needed.size());
    for (const std::uint32_t index : std::views::reverse(needed)) {
      Instruction step = steps_[index];
      for_each_operand(step, [&](std::uint32_t& value) {
        if (value >= Program::inputs) value = copy_of_[value - Program::inputs];
      });
      if (step.op == Op::constant) {
        slice.constants.push_back(program_.constants[step.a]);
        step.a = static_cast<std::uint32_t>(slice.constants.size() - 1);
      }
      step.out = step.op == Op::emit ? step.out - first : (copy_of_[index] = slice.registers++);
      slice.instructions.push_back(step);
    }
    assign_registers(slice);
    return slice;
  }

  const Program& program_;
  std::uint32_t most_registers_;
  std::vector<Instruction> steps_;
  std::vector<std::uint32_t> emits_;
  std::vector<std::uint64_t> wanted_;   // a bit for each step
  std::vector<std::uint32_t> copy_of_;  // each step's value in the slice being made
};

}  // namespace

void assign_registers(Program& program) {
  std::vector<std::uint32_t> uses(program.registers);
  for (const Instruction& step : program.instructions)
    for_each_operand(step, [&](std::uint32_t value) { ++uses[value]; });
  std::vector<std::uint32_t> register_of{0, 1, 2, 3};
  register_of.resize(program.registers);
  std::vector<std::uint32_t> spare;
  program.registers = Program::inputs;
  for (Instruction& step : program.instructions) {
    for_each_operand(step, [&](std::uint32_t& operand) {
      if (--uses[operand] == 0) spare.push_back(register_of[operand]);
      operand = register_of[operand];
    });
    if (step.op == Op::emit) continue;
    step.is_used_once = uses[step.out] == 1;
    if (spare.empty()) spare.push_back(program.registers++);
    step.out = register_of[step.out] = spare.back();
    spare.pop_back();
  }
}

std::vector<Program> slice_program(const Program& program, std::uint32_t most_formulas, std::uint32_t most_registers) {
  if (program.formulas > 0 && program.formulas <= most_formulas && program.registers <= most_registers)
    return {program};
  Slicer slicer(program, most_registers);
  std::vector<Program> slices;
  for (std::uint32_t first = 0; first < program.formulas; first += most_formulas)
    slicer.cut(first, std::min(most_formulas, program.formulas - first), slices);
  return slices;
}

}  // namespace doric
