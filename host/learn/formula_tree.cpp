#include "host/learn/formula_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace doric {
namespace {

using fitness::Step;

constexpr unsigned most_depth = 8;
// A tree that needs k pushes has at least 3 * 2^k - 1 genes.
constexpr std::size_t most_genes = 63;
static_assert(most_genes < 3 * (std::size_t{2} << fitness::most_pushes) - 1);

constexpr std::array constants{0.01, 0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 100.0};

}  // namespace

FormulaTree::Gene FormulaTree::random_gene(Random& random, std::size_t columns, unsigned operands) {
  if (operands > 0) return {operands == 1 ? Kind::root : static_cast<Kind>(random.below(4))};
  return random.happens(10) ? Gene{Kind::constant, random.below(constants.size())}
                            : Gene{Kind::column, random.below(columns)};
}

FormulaTree FormulaTree::random(Random& random, std::size_t columns, unsigned depth, bool is_full) {
  FormulaTree tree;
  for (std::vector<unsigned> open{depth}; !open.empty();) {
    const unsigned left = open.back();
    open.pop_back();
    const bool is_leaf = left == 0 || (!is_full && left < depth && random.happens(30));
    const Gene gene = tree.genes_.emplace_back(random_gene(random, columns, is_leaf ? 0 : random.happens(15) ? 1 : 2));
    open.insert(open.end(), gene.operands(), left - 1);
  }
  return tree;
}

std::size_t FormulaTree::end_of(std::size_t start) const {
  for (std::size_t open = 1; open > 0; --open) open += genes_[start++].operands();
  return start;
}

// Moves `next` past the subtree.
unsigned FormulaTree::depth_of(std::size_t& next) const {
  unsigned depth = 0;
  for (unsigned operands = genes_[next++].operands(); operands > 0; --operands)
    depth = std::max(depth, 1 + depth_of(next));
  return depth;
}

FormulaTree FormulaTree::with_subtree(std::size_t start, std::span<const Gene> genes) const {
  const std::span rest = std::span(genes_).subspan(end_of(start));
  FormulaTree tree;
  tree.genes_.reserve(start + genes.size() + rest.size());
  for (const std::span part : {std::span(genes_).first(start), genes, rest})
    tree.genes_.insert(tree.genes_.end(), part.begin(), part.end());
  std::size_t next = 0;
  return tree.size() <= most_genes && tree.depth_of(next) <= most_depth ? tree : *this;
}

FormulaTree FormulaTree::crossed_with(const FormulaTree& other, Random& random) const {
  const std::size_t taken = random.below(other.size());
  return with_subtree(random.below(size()), std::span(other.genes_).subspan(taken, other.end_of(taken) - taken));
}

FormulaTree FormulaTree::mutated(Random& random, std::size_t columns) const {
  const std::size_t start = random.below(size());
  const std::uint32_t way = random.below(3);
  if (way == 0) {
    FormulaTree tree = *this;
    tree.genes_[start] = random_gene(random, columns, genes_[start].operands());
    return tree;
  }
  // The subtree is replaced by a new one, or joined to it by a new operator.
  std::vector<Gene> genes = FormulaTree::random(random, columns, random.below(way == 1 ? 3 : 2), false).genes_;
  if (way == 2) {
    const std::span old = std::span(genes_).subspan(start, end_of(start) - start);
    genes.insert(genes.begin(), old.begin(), old.end());
    genes.insert(genes.begin(), random_gene(random, columns, 2));
  }
  return with_subtree(start, genes);
}

std::string FormulaTree::text_of(std::size_t start, std::span<const ModelInput> inputs, int least_precedence) const {
  const auto [kind, value] = genes_[start];
  if (kind == Kind::column) return inputs[value].formula;
  if (kind == Kind::constant) return fmt::format("{}", constants[value]);
  if (kind == Kind::root) return "sqrt(abs(" + text_of(start + 1, inputs, 0) + "))";
  constexpr std::array signs{" + ", " - ", "*", "/"};
  const int precedence = kind < Kind::multiply ? 0 : 1;
  const std::size_t second = end_of(start + 1);
  const std::string text =
      text_of(start + 1, inputs, precedence) + signs[static_cast<std::size_t>(kind)] +
      (kind == Kind::divide ? fmt::format("({} + {})", text_of(second, inputs, 0), fitness::divisor_guard)
                            : text_of(second, inputs, precedence + 1));
  return precedence < least_precedence ? "(" + text + ")" : text;
}

std::string FormulaTree::text(std::span<const ModelInput> inputs) const { return text_of(0, inputs, 0); }

// This is Sethi and Ullman's number, where a leaf needs no place on the stack.
unsigned FormulaTree::pushes_of(std::size_t start) const {
  if (genes_[start].operands() < 2) return genes_[start].operands() == 0 ? 0 : pushes_of(start + 1);
  const std::size_t second = end_of(start + 1);
  const unsigned left = pushes_of(start + 1);
  const unsigned right = pushes_of(second);
  const bool has_leaf = genes_[start + 1].operands() == 0 || genes_[second].operands() == 0;
  return left == right && !has_leaf ? left + 1 : std::max(left, right);
}

Step FormulaTree::step_with_leaf(Step::Action action, std::size_t leaf) const {
  const auto [kind, value] = genes_[leaf];
  return kind == Kind::column ? Step{action, Step::Source::column, value}
                              : Step{action, Step::Source::constant, 0, constants[value]};
}

void FormulaTree::append_steps_of(std::size_t start, Step::Action loading, std::vector<Step>& steps) const {
  using enum Step::Action;
  const Gene gene = genes_[start];
  if (gene.operands() == 0) return steps.push_back(step_with_leaf(loading, start));
  if (gene.operands() == 1) {
    append_steps_of(start + 1, loading, steps);
    return steps.push_back({root});
  }

  // The first action has the left operand in the accumulator, and the second the right one.
  constexpr std::array<std::pair<Step::Action, Step::Action>, 4> actions{
      {{add, add}, {subtract, subtract_from}, {multiply, multiply}, {divide, divide_into}}};
  auto [with_first_held, with_later_held] = actions[static_cast<std::size_t>(gene.kind)];
  std::size_t first = start + 1;
  std::size_t later = end_of(first);
  if (genes_[later].operands() > 0 && (genes_[first].operands() == 0 || pushes_of(later) > pushes_of(first))) {
    std::swap(first, later);
    std::swap(with_first_held, with_later_held);
  }
  append_steps_of(first, loading, steps);
  if (genes_[later].operands() == 0) return steps.push_back(step_with_leaf(with_first_held, later));
  append_steps_of(later, push, steps);
  steps.push_back({with_later_held, Step::Source::stack});
}

void FormulaTree::append_steps(std::vector<Step>& steps) const { append_steps_of(0, Step::Action::load, steps); }

}  // namespace doric
