#include "host/methods/formula/graph.hpp"

#include <bit>
#include <cmath>
#include <map>
#include <optional>

#include "kernels/columns.hpp"

namespace doric {
namespace {

bool is_power_of_two(double value) {
  return std::isnormal(value) && std::isnormal(1 / value) && bits_of(value) << 12 == 0;
}

}  // namespace

FormulaGraph::FormulaGraph() {
  intern({Op::add, ef, nf});
  intern({Op::add, ep, np});
  intern({Op::add, failing, passing});
}

// An entry that is not known takes the next number.
FormulaGraph::Node FormulaGraph::find(const Entry& entry) {
  const std::uint64_t hash =
      hash_step(entry.bits + (std::uint64_t{entry.c} << 8 | static_cast<std::uint64_t>(entry.op)),
                std::uint64_t{entry.a} << 40 | std::uint64_t{entry.b} << 16);
  return Program::inputs + known_.number(hash, [&](Node known) { return entries_[Program::inputs + known] == entry; });
}

FormulaGraph::Node FormulaGraph::intern(Entry entry) {
  entry.needs_candidates =
      entry.op >= Op::column || needs_candidates(entry.a) || needs_candidates(entry.b) || needs_candidates(entry.c);
  if (entries_.size() >= room_) {
    room_ = std::max<std::size_t>(8 * room_ + 7, 127);
    entries_.reserve(room_);
    known_.reset(room_);
    for (const Entry& known : std::span(entries_).subspan(Program::inputs)) find(known);
  }
  const Node node = find(entry);
  if (node == entries_.size()) entries_.push_back(entry);
  return node;
}

FormulaGraph::Node FormulaGraph::constant(double value) { return intern({Op::constant, 0, 0, 0, bits_of(value)}); }

FormulaGraph::Node FormulaGraph::column(std::size_t number) { return intern({Op::column, 0, 0, 0, number}); }

FormulaGraph::Node FormulaGraph::apply(Op op, Node a, Node b, Node c) {
  const Entry entry{op, a, b, c};
  const std::size_t operands = operand_count(op);
  if (op <= Op::select && is_constant(a) && (operands < 2 || is_constant(b)) && (operands < 3 || is_constant(c))) {
    double folded = 0;
    with_operation(op, [&](auto operation) { folded = operation(value(a), value(b), value(c)); });
    return constant(folded);
  }
  if (op == Op::power && is_constant(b)) return constant_power(a, value(b));
  if (op == Op::divide && is_constant(b) && is_power_of_two(value(b)))
    return apply(Op::multiply, a, constant(1 / value(b)));
  if ((op == Op::add || op == Op::multiply) && a > b) return intern({op, b, a});
  return intern(entry);
}

// Multiples of a quarter need only products and square roots, which are quicker and closer than pow.
FormulaGraph::Node FormulaGraph::constant_power(Node base, double exponent) {
  const double size = std::abs(exponent) * 4;
  if (!(size < 256) || size != std::floor(size)) return intern({Op::power, base, constant(exponent)});
  const auto quarters = static_cast<unsigned>(size);
  std::optional<Node> product;
  const auto multiply_by = [&](Node factor) { product = product ? apply(Op::multiply, *product, factor) : factor; };
  for (unsigned bit = 128; bit >= 4; bit /= 2) {
    if (product) multiply_by(*product);
    if ((quarters & bit) != 0) multiply_by(base);
  }
  if ((quarters & 2) != 0) multiply_by(apply(Op::square_root, base));
  if ((quarters & 1) != 0) multiply_by(apply(Op::square_root, apply(Op::square_root, base)));
  if (!product) return constant(1);
  return exponent < 0 ? apply(Op::divide, constant(1), *product) : *product;
}

// The nodes that formulas need, each formula emitted as early as it can be. Operands are still nodes.
std::vector<Instruction> FormulaGraph::schedule() const {
  std::vector<std::uint8_t> needed(entries_.size());
  for (const Node root : roots_) needed[root] = 1;
  // An operand that is not used is 0, which is an input.
  for (std::size_t node = entries_.size(); node-- > 0;) {
    if (needed[node] != 0) needed[entries_[node].a] = needed[entries_[node].b] = needed[entries_[node].c] = 1;
  }
  std::vector<Instruction> steps;
  steps.reserve(entries_.size() + roots_.size());
  Node next = Program::inputs;
  for (std::uint32_t formula = 0; formula < roots_.size(); ++formula) {
    for (; next <= roots_[formula]; ++next) {
      if (needed[next] != 0)
        steps.push_back({entries_[next].op, false, next, entries_[next].a, entries_[next].b, entries_[next].c});
    }
    steps.push_back({Op::emit, false, formula, roots_[formula]});
  }
  return steps;
}

Program FormulaGraph::compile_alone(Node root) const {
  // Operands come before their results, so a walk down from the root meets every node that it needs.
  std::map<Node, std::uint32_t> numbers{{ef, ef}, {nf, nf}, {ep, ep}, {np, np}, {root, root}};
  for (auto node = numbers.find(root); node->first >= Program::inputs; --node)
    for_each_operand(entries_[node->first], [&](Node operand) { numbers.emplace(operand, operand); });

  Program program{{}, {}, Program::inputs, 1};
  for (auto& [node, number] : numbers) {
    if (node < Program::inputs) continue;
    const Entry& entry = entries_[node];
    Instruction step{entry.op,         false,           number = program.registers++, numbers[entry.a],
                     numbers[entry.b], numbers[entry.c]};
    if (entry.op == Op::column) step.a = static_cast<std::uint32_t>(entry.bits);
    if (entry.op == Op::constant) {
      step.a = static_cast<std::uint32_t>(program.constants.size());
      program.constants.push_back(value(node));
    }
    program.instructions.push_back(step);
  }
  program.instructions.push_back({Op::emit, false, 0, numbers[root]});
  assign_registers(program);
  return program;
}

Program FormulaGraph::compile() const {
  Program program{
      schedule(), {}, static_cast<std::uint32_t>(entries_.size()), static_cast<std::uint32_t>(roots_.size())};
  for (Instruction& step : program.instructions) {
    if (step.op != Op::constant) continue;
    step.a = static_cast<std::uint32_t>(program.constants.size());
    program.constants.push_back(value(step.out));
  }
  assign_registers(program);
  return program;
}

}  // namespace doric
