// Parses a formula, from the catalogue or from the user, into the graph.
#pragma once

#include <optional>
#include <string>

#include "host/methods/formula/graph.hpp"

namespace doric {

// Knows the names that a formula may use besides the counts.
class FormulaNames {
 public:
  virtual bool has_counts() const = 0;
  virtual std::optional<FormulaGraph::Node> find(std::string_view name) = 0;
  // Returns what to add to the message that a name is unknown.
  virtual std::string hint(std::string_view name) const = 0;

 protected:
  ~FormulaNames() = default;
};

// Throws a SyntaxError that starts with `where`. The condition of an `if` sees each count less `smoothing`.
FormulaGraph::Node parse_formula(std::string_view text, std::string where, FormulaGraph& graph, double smoothing = 0,
                                 FormulaNames* names = nullptr);

}  // namespace doric
