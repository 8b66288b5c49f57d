// The formulas that evolve: trees of + - * /, the root of the absolute value, columns and constants.
#pragma once

#include "host/learn/training_data.hpp"
#include "io/base/random.hpp"

namespace doric {

class FormulaTree {
 public:
  // Every operator of a full tree has operands down to this depth. Any other may end sooner.
  static FormulaTree random(Random& random, std::size_t columns, unsigned depth, bool is_full);

  // Each of these returns a changed copy, or an equal one if the change would pass the limits of size and depth.
  FormulaTree crossed_with(const FormulaTree& other, Random& random) const;
  FormulaTree mutated(Random& random, std::size_t columns) const;

  std::size_t size() const { return genes_.size(); }
  // The text, read by Doric's grammar, gives the very bits that the steps do.
  std::string text(std::span<const ModelInput> inputs) const;
  void append_steps(std::vector<fitness::Step>& steps) const;

  bool operator==(const FormulaTree&) const = default;

 private:
  enum class Kind : std::uint8_t { add, subtract, multiply, divide, root, column, constant };
  struct Gene {
    Kind kind;
    std::uint32_t value = 0;  // a column's number, or a constant's

    unsigned operands() const { return kind < Kind::root ? 2 : kind == Kind::root ? 1 : 0; }
    bool operator==(const Gene&) const = default;
  };

  static Gene random_gene(Random& random, std::size_t columns, unsigned operands);
  std::size_t end_of(std::size_t start) const;
  unsigned depth_of(std::size_t& next) const;
  unsigned pushes_of(std::size_t start) const;
  FormulaTree with_subtree(std::size_t start, std::span<const Gene> genes) const;
  std::string text_of(std::size_t start, std::span<const ModelInput> inputs, int least_precedence) const;
  void append_steps_of(std::size_t start, fitness::Step::Action loading, std::vector<fitness::Step>& steps) const;
  fitness::Step step_with_leaf(fitness::Step::Action action, std::size_t leaf) const;

  std::vector<Gene> genes_;  // each operator comes before its operands
};

}  // namespace doric
