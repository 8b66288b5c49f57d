// What `doric run` keeps beside the coverage, so that a later command ranks and shows what was recorded.
#pragma once

#include "io/model/changed_lines.hpp"

namespace doric {

struct RecordingNotes {
  struct FailedTest {
    std::string name;
    std::string message;
    std::string trace;
  };

  std::string time;
  std::string method;  // that `run` ranked by
  std::vector<std::string> exclude_tests;
  std::vector<std::string> exclude_units;
  std::vector<FailedTest> failures;
  std::vector<std::string> reruns;  // the tests that passed only when they were run again
  ChangedLines changes;
  std::map<std::string, std::string> sources;  // the text of each file that a failing test ran, by its path
};

}  // namespace doric
