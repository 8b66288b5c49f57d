// Measures of why a version's fault is hard to find by coverage.
#pragma once

#include <cmath>

#include "io/model/version.hpp"

namespace doric {

// A measure that is not defined for the version is NaN.
struct Difficulty {
  double coincidental = NAN;  // of the tests that cover a faulty unit, the share that pass
  double twins = NAN;  // the innocent units that the same tests cover as a faulty suspect, for the one with the fewest
  double ddu = NAN;    // Perez, Abreu and van Deursen's density, diversity and uniqueness, multiplied
};

Difficulty measure_difficulty(const Version& version, bool with_candidates);

}  // namespace doric
