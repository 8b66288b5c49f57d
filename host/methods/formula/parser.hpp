// Parses a formula, from the catalogue or from the user, into the graph.
#pragma once

#include <string>

#include "host/methods/formula/graph.hpp"

namespace doric {

// Throws a SyntaxError that starts with `where`. The condition of an `if` sees each count less `smoothing`.
FormulaGraph::Node parse_formula(std::string_view text, std::string where, FormulaGraph& graph, double smoothing = 0);

}  // namespace doric
