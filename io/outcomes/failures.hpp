// Gives a version its failures: the names and stack traces of its failing tests.
#pragma once

#include "io/outcomes/outcomes.hpp"

namespace doric {

// Takes the failing tests of a report in place of any failures that the version has.
void set_failures(Version& version, const TestOutcomes& outcomes);

// Adds a failure, for a format that holds the traces itself. A test whose output has no frame is not added.
void add_failure(Version& version, std::string_view test, std::string_view output, std::string_view source);

// Describes the failures, as in "2 with 14 frames, from junit.xml"; empty if there are none.
std::string describe_failures(const Version& version);

}  // namespace doric
