// Outcomes that are kept apart from the coverage: JUnit XML, tables, vectors and lists of failing tests.
#pragma once

#include <span>

#include "io/base/words.hpp"
#include "io/files/file.hpp"
#include "io/model/test_outcome.hpp"
#include "io/model/version.hpp"

namespace doric {

struct TestOutcomes {
  std::vector<TestOutcome> tests;
  bool others_pass = false;  // as with a list of failing tests
  std::string path;          // of the first file
  std::string sources;       // all the files, for people
  std::vector<std::string> assumptions;
  std::string disagreement;  // how one between reports was settled
  bool given = false;        // set if the user named the files, so that no message asks for them

  bool by_position() const { return !tests.empty() && tests[0].name.empty(); }
};

// Within one report, a test that appears twice failed if either entry did. Throws if reports disagree, and nothing
// shows which is current, or if no file names a test.
TestOutcomes read_outcomes(std::span<const File> files, FailingDigit failing, bool given,
                           const std::string& columns = "");

bool starts_like_junit(std::string_view head);
// Returns whether it is a runner's log, or a table of tests and their outcomes.
bool starts_like_named_outcomes(const File& file, std::string_view head);
OutcomeReport read_junit(const File& file);
// Any other file of outcomes.
OutcomeReport read_outcome_text(const File& file, FailingDigit failing, const std::string& columns);

}  // namespace doric
