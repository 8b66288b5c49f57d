// The names that the formulas of one run may use, and the graph that those formulas share.
#pragma once

#include <unordered_map>

#include "host/methods/columns/column_formula.hpp"
#include "host/methods/formula/parser.hpp"

namespace doric {

// A name is that of an earlier formula, an outside ranking, a feature, a method of the catalogue or a term of `clues`,
// in that order. With no coverage there are only the first three.
class FormulaScope final : public FormulaNames {
 public:
  // `outside` has the rankings and the tables of features. Throws if a feature's name is taken.
  FormulaScope(std::span<const Method> outside, double smoothing, bool has_coverage);

  // Parses the method's formula, or one that stands in for it. A syntax error says where the formula was given.
  FormulaGraph::Node parse(const Method& method, std::string_view formula);
  // Parses a user's formula, and lets later ones name it. The method must outlive the scope.
  FormulaGraph::Node define(const Method& method);
  ColumnFormula compile(std::span<const FormulaGraph::Node> roots) const;

  FormulaGraph& graph() { return graph_; }
  const std::shared_ptr<std::vector<Column>>& columns() const { return columns_; }

  bool has_counts() const override { return has_coverage_; }
  std::optional<FormulaGraph::Node> find(std::string_view name) override;
  std::string hint(std::string_view name) const override;

 private:
  void add_outside(const Method& source, std::size_t index);
  FormulaGraph::Node add_column(const Column& column);

  FormulaGraph graph_;
  double smoothing_;
  bool has_coverage_;
  std::shared_ptr<std::vector<Column>> columns_ = std::make_shared<std::vector<Column>>();
  std::vector<std::string_view> outside_names_;
  // The latest formulas wait here until a name is looked up, which most runs never do.
  std::vector<std::pair<const Method*, FormulaGraph::Node>> defined_;
  std::unordered_map<std::string, FormulaGraph::Node> nodes_;  // by method_key()
};

}  // namespace doric
