// What a report, a list or a runner's log says of its tests.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/base/words.hpp"

namespace doric {

struct TestOutcome {
  std::string name;  // `classname.name`; empty in a vector of outcomes
  Verdict verdict = Verdict::passed;
  std::string suite = {};   // the enclosing suites' names, with dots between
  std::string path = {};    // of the report
  bool stale = false;       // set if its report lost a disagreement with another
  std::string parent = {};  // the name of the test that this is a subtest of
  std::string output = {};  // what a failing test printed, with any stack trace

  void add_output(std::string_view line) {
    constexpr std::size_t most_bytes = std::size_t{1} << 20;
    if (output.size() < most_bytes) (output += line) += '\n';
  }
};

struct OutcomeReport {
  std::vector<TestOutcome> tests;
  bool others_pass = false;  // as with a list of failing tests
  std::string time = {};     // orders reports; empty if unknown
  std::string assumption = {};
};

}  // namespace doric
