// Outcomes that are kept apart from the coverage: JUnit XML, tables, vectors and lists of failing tests.
#pragma once

#include <span>

#include "io/outcomes/words.hpp"
#include "io/text/file.hpp"

namespace doric {

struct TestOutcome {
  std::string name;  // `classname.name`; empty in a vector of outcomes
  Verdict verdict = Verdict::passed;
  std::string suite = {};  // the enclosing suites' names, with dots between
  std::string path = {};   // of the report
  bool stale = false;      // its report lost a disagreement with another
};

struct TestOutcomes {
  std::vector<TestOutcome> tests;
  bool others_pass = false;  // as with a list of failing tests
  std::string path;          // of the first file
  std::string sources;       // all the files, for people
  std::vector<std::string> assumptions;
  std::string disagreement;  // how one between reports was settled

  bool by_position() const { return !tests.empty() && tests[0].name.empty(); }
};

// Within one report, a test that appears twice failed if either entry did. Throws if reports disagree, and nothing
// shows which is current.
TestOutcomes read_outcomes(std::span<const File> files, FailingDigit failing);

// What one file says. `time` orders reports; it is empty if unknown.
struct OutcomeReport {
  std::vector<TestOutcome> tests;
  bool others_pass = false;
  std::string time = {};
  std::string assumption = {};
};

bool starts_like_junit(std::string_view head);
OutcomeReport read_junit(const File& file);
// Any other file of outcomes.
OutcomeReport read_outcome_text(const File& file, FailingDigit failing);

}  // namespace doric
