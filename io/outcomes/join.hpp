// The one step, for all formats, that gives tests the outcomes that were kept apart from their coverage.
#pragma once

#include "io/model/reading.hpp"
#include "io/outcomes/outcomes.hpp"

namespace doric {

// Replaces any outcomes that the version has. Tests that did not run, or that have no outcome, are left out. Throws
// if that leaves out every failure.
void join_outcomes(Reading& reading, const TestOutcomes& outcomes);

// Leaves out the failing tests that the outcomes do not say fail, and keeps the version's own outcomes otherwise.
void drop_unlisted_failures(Reading& reading, const TestOutcomes& outcomes);

// Returns whether any of the version's tests is among the outcomes.
bool outcomes_fit(const Version& version, const TestOutcomes& outcomes);

}  // namespace doric
