// Formulas as one graph, in which equal subexpressions are one node, and its lowering to a program.
#pragma once

#include "kernels/cpu/numbering.hpp"
#include "kernels/program.hpp"

namespace doric {

// Nothing is reassociated, so each formula rounds as it is written.
class FormulaGraph {
 public:
  using Node = std::uint32_t;
  static constexpr Node ef = 0;
  static constexpr Node nf = 1;
  static constexpr Node ep = 2;
  static constexpr Node np = 3;
  static constexpr Node failing = 4;
  static constexpr Node passing = 5;
  static constexpr Node tests = 6;

  FormulaGraph();

  Node constant(double value);
  Node column(std::size_t number);
  Node apply(Op op, Node a, Node b = 0, Node c = 0);

  // Makes the node the program's next formula.
  void add_formula(Node root) { roots_.push_back(root); }

  Program compile() const;

  // Returns whether the node needs more than one spectrum: a column, scaled() or rank().
  bool needs_candidates(Node node) const { return entries_[node].needs_candidates; }
  // Returns a program of this one formula, in time that does not grow with the graph.
  Program compile_alone(Node root) const;

 private:
  struct Entry {
    Op op = Op::constant;
    Node a = 0;
    Node b = 0;
    Node c = 0;
    std::uint64_t bits = 0;  // of a constant, or a column's number
    bool needs_candidates = false;

    bool operator==(const Entry&) const = default;
  };

  bool is_constant(Node node) const { return node >= Program::inputs && entries_[node].op == Op::constant; }
  double value(Node node) const { return double_of(entries_[node].bits); }
  Node find(const Entry& entry);
  Node intern(Entry entry);
  Node constant_power(Node base, double exponent);
  std::vector<Instruction> schedule() const;

  std::vector<Entry> entries_{Program::inputs};
  Numbering known_;  // of the entries after the inputs
  std::size_t room_ = 0;
  std::vector<Node> roots_;
};

}  // namespace doric
