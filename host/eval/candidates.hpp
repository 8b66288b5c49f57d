// What formulas rank where there is no coverage: all the units that any ranking or table of features lists.
#pragma once

#include "host/metrics/plan.hpp"

namespace doric {

// The candidates are the suspects of one made-up failing test, so that they are judged as any others are.
struct Candidates {
  Version version;
  Suspects suspects;
  std::vector<OutsideList> lists;  // those that were given, with candidates for units
};

// The units of `faults` are its faulty ones, and the lists are those of the plan's outside sources.
Candidates find_candidates(const Version& faults, std::vector<OutsideList> lists, const Plan& plan, Level level);

}  // namespace doric
