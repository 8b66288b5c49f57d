// The register program that all formulas compile to, and the meaning of its operations.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/elementary.hpp"

namespace doric {

enum class Op : std::uint8_t {
  constant,  // out = constants[a]
  emit,      // formula number `out` has the value in register a
  add,
  subtract,
  multiply,
  divide,
  power,
  minimum,
  maximum,
  less,
  less_equal,
  equal,
  negate,
  absolute,
  square_root,
  log,
  log2,
  exp,
  select,  // a != 0 ? b : c
  // Only the host runs these three, which need all of a version's candidates.
  column,  // out = column number a
  scaled,
  rank,
};

struct Instruction {
  Op op = Op::constant;
  bool is_used_once = false;  // of its result; assign_registers() sets it
  std::uint32_t out = 0;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t c = 0;
};

// It starts with ef, nf, ep and np, smoothed, in registers 0 to 3, and emits its formulas in order.
struct Program {
  static constexpr std::uint32_t inputs = 4;

  std::vector<Instruction> instructions;
  std::vector<double> constants;
  std::uint32_t registers = inputs;
  std::uint32_t formulas = 0;
};

inline std::size_t operand_count(Op op) {
  if (op == Op::constant || op == Op::column) return 0;
  if (op == Op::select) return 3;
  return op == Op::emit || op >= Op::negate ? 1 : 2;
}

template <class Step, class Visit>
void for_each_operand(Step& step, Visit visit) {
  const std::array operands{&step.a, &step.b, &step.c};
  for (auto* operand : std::span(operands).first(operand_count(step.op))) visit(*operand);
}

// Takes a program that writes each register once, and reuses each as soon as its value is dead, which keeps them
// all in the first-level cache.
void assign_registers(Program& program);

// Programs that stand alone and together give the same formulas, in order. Only one with a single formula may need
// more than `most_registers`.
std::vector<Program> slice_program(const Program& program, std::uint32_t most_formulas, std::uint32_t most_registers);

template <Op op>
struct Operation {
  DORIC_SHARED double operator()(double a, double b, double c) const {
    if constexpr (op == Op::add) return a + b;
    if constexpr (op == Op::subtract) return a - b;
    if constexpr (op == Op::multiply) return a * b;
    if constexpr (op == Op::divide) return a / b;
    if constexpr (op == Op::power) return elementary::pow(a, b);
    if constexpr (op == Op::minimum) return elementary::is_nan(a) ? a : (a < b ? a : b);
    if constexpr (op == Op::maximum) return elementary::is_nan(a) ? a : (a > b ? a : b);
    if constexpr (op == Op::less) return a < b ? 1.0 : 0.0;
    if constexpr (op == Op::less_equal) return a <= b ? 1.0 : 0.0;
    if constexpr (op == Op::equal) return a == b ? 1.0 : 0.0;
    if constexpr (op == Op::negate) return -a;
    if constexpr (op == Op::absolute) return elementary::magnitude(a);
    if constexpr (op == Op::square_root) return std::sqrt(a);
    if constexpr (op == Op::log) return elementary::log(a);
    if constexpr (op == Op::log2) return elementary::log2(a);
    if constexpr (op == Op::exp) return elementary::exp(a);
    if constexpr (op == Op::select) return a != 0 ? b : c;
  }
};

// Calls `run` with the Operation of an arithmetic instruction, so that the choice stays outside its loop.
template <class Run>
DORIC_SHARED void with_operation(Op op, Run run) {
  switch (op) {
    case Op::add: return run(Operation<Op::add>{});
    case Op::subtract: return run(Operation<Op::subtract>{});
    case Op::multiply: return run(Operation<Op::multiply>{});
    case Op::divide: return run(Operation<Op::divide>{});
    case Op::power: return run(Operation<Op::power>{});
    case Op::minimum: return run(Operation<Op::minimum>{});
    case Op::maximum: return run(Operation<Op::maximum>{});
    case Op::less: return run(Operation<Op::less>{});
    case Op::less_equal: return run(Operation<Op::less_equal>{});
    case Op::equal: return run(Operation<Op::equal>{});
    case Op::negate: return run(Operation<Op::negate>{});
    case Op::absolute: return run(Operation<Op::absolute>{});
    case Op::square_root: return run(Operation<Op::square_root>{});
    case Op::log: return run(Operation<Op::log>{});
    case Op::log2: return run(Operation<Op::log2>{});
    case Op::exp: return run(Operation<Op::exp>{});
    case Op::select: return run(Operation<Op::select>{});
    case Op::constant:
    case Op::emit:
    case Op::column:
    case Op::scaled:
    case Op::rank: return;
  }
}

}  // namespace doric
