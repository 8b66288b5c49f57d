// Reads outcomes from what test runners print. To add a runner, write a file that defines a LogFormat, and list it in
// log_format.cpp.
#pragma once

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string_view>

#include "io/files/file.hpp"
#include "io/model/test_outcome.hpp"

namespace doric {

// The lines have no line ends, colour codes or timestamps.
struct Log {
  const File& file;
  std::span<const std::string_view> lines;

  template <class Test>
  bool has_line(Test test) const {
    return std::ranges::any_of(lines, test);
  }
};

struct LogFormat {
  std::string_view runner;
  bool (*recognises)(const Log& log);
  OutcomeReport (*parse)(const Log& log);
};

bool is_runner_log(const File& file, std::string_view text);

// Gives nothing if the text is no runner's that Doric knows. Throws if the log speaks of a failure, and no failing test
// was understood.
std::optional<OutcomeReport> read_runner_log(const File& file, std::string_view text);

// Keeps the tests of a log by name, in order of first appearance.
class TestList {
 public:
  // Adds the test, as passed, if it is new. The result lasts as long as the list.
  TestOutcome& operator[](std::string_view name) { return find(name, ""); }
  TestOutcome& find(std::string_view name, std::string_view suite);
  // Sets the verdict of one run of the test. A test that is repeated has failed if any run did.
  void end_run(TestOutcome& test, Verdict verdict);
  OutcomeReport report(bool others_pass);

 private:
  std::map<std::pair<std::string, std::string>, TestOutcome*> by_name_;
  std::deque<TestOutcome> tests_;
  std::set<const TestOutcome*> failed_once_;
};

}  // namespace doric
