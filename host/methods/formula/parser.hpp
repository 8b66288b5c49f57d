// Parses a formula, from the catalogue or from the user, into the graph.
#pragma once

#include <string>

#include "host/methods/formula/graph.hpp"

namespace doric {

// Throws a SyntaxError that starts with `where`.
FormulaGraph::Node parse_formula(std::string_view text, std::string where, FormulaGraph& graph);

}  // namespace doric
