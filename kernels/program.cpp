#include "kernels/program.hpp"

#include <algorithm>
#include <numeric>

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
        copies_(Program::inputs + steps_.size()) {
    for (std::uint32_t input = 0; input < Program::inputs; ++input) copies_[input] = {UINT32_MAX, input};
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
  // A value's number in the latest slice that needed it. The inputs are in every slice.
  struct Copy {
    std::uint32_t slice = 0;
    std::uint32_t value = 0;
  };

  // Depth first, so that a value is made only when a formula of this slice needs it, and few are live at once.
  Program extract(std::uint32_t first, std::uint32_t count) {
    ++slice_number_;
    Program slice{{}, {}, Program::inputs, count};
    slice.instructions.reserve(std::size_t{8} * count);
    for (std::uint32_t formula = 0; formula < count; ++formula) {
      const std::uint32_t root = steps_[emits_[first + formula]].a;
      for (wanted_.assign(1, root); !wanted_.empty();) copy_or_defer(slice);
      slice.instructions.push_back({Op::emit, false, formula, copies_[root].value});
    }
    assign_registers(slice);
    return slice;
  }

  // Takes the last of the wanted values, unless its operands must come first.
  void copy_or_defer(Program& slice) {
    const std::uint32_t value = wanted_.back();
    if (copies_[value].slice >= slice_number_) return wanted_.pop_back();
    Instruction step = steps_[value - Program::inputs];
    const std::size_t waiting = wanted_.size();
    for_each_operand(step, [&](std::uint32_t& operand) {
      if (copies_[operand].slice < slice_number_)
        wanted_.insert(wanted_.begin() + static_cast<std::ptrdiff_t>(waiting), operand);
      operand = copies_[operand].value;
    });
    if (wanted_.size() > waiting) return;
    if (step.op == Op::constant) {
      slice.constants.push_back(program_.constants[step.a]);
      step.a = static_cast<std::uint32_t>(slice.constants.size() - 1);
    }
    step.out = slice.registers++;
    copies_[value] = {slice_number_, step.out};
    slice.instructions.push_back(step);
    wanted_.pop_back();
  }

  const Program& program_;
  std::uint32_t most_registers_;
  std::vector<Instruction> steps_;
  std::vector<std::uint32_t> emits_;
  std::vector<Copy> copies_;
  std::vector<std::uint32_t> wanted_;
  std::uint32_t slice_number_ = 0;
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
