// Outcomes for coverage that has none, from JUnit XML or from a plain list of failing tests.
#pragma once

#include "io/formats/format.hpp"

namespace doric {

struct TestOutcome {
  std::string name;  // `classname.name`
  bool failed = false;
  bool skipped = false;
};

struct TestOutcomes {
  std::vector<TestOutcome> tests;
  bool others_pass = false;  // as with a list of failing tests
  std::string path;
};

bool starts_like_junit(std::string_view head);

// The JUnit files beside coverage: `stem`.xml if there is one, and otherwise all of them.
std::vector<File> find_junit(Offer& offer, std::string_view stem);

// A test that appears twice failed if either entry did. Throws if there are no files.
TestOutcomes read_test_outcomes(const Input& input);

}  // namespace doric
