// A technique's order as a column of numbers.
#pragma once

#include "host/methods/techniques/technique.hpp"

namespace doric {

// Returns a score as a column holds it. A likelihood gives its natural logarithm, since a double cannot hold the
// smallest.
double column_value(const Method& method, ScoreValue score);
// `cl-u` scores each suspect at another step of its walk, so its column has minus the rank.
inline bool gives_minus_rank(const Method& method) { return method.name == "cl-u"; }

std::vector<double> scores_by_suspect(const Method& method, Technique& technique, TechniqueInput& input);

}  // namespace doric
