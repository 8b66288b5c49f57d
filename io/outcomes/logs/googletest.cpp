// GoogleTest's standard output.
#include <utility>

#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

constexpr std::string_view run_mark = "[ RUN      ] ";
constexpr std::string_view failed_mark = "[  FAILED  ] ";

// `[  FAILED  ] name, where GetParam() = 3 (0 ms)`. The list at the end of the log has no times.
std::string_view failed_test(std::string_view line) {
  const std::size_t at = line.find(failed_mark);
  if (at == std::string_view::npos || !line.ends_with(" ms)")) return "";
  line.remove_prefix(at + failed_mark.size());
  return take_token(line, " ,");
}

// Under --gtest_brief only failures are named, each after its output.
OutcomeReport parse(const Log& log) {
  TestList tests;
  TestOutcome* running = nullptr;
  TestOutcome unnamed;  // collects a brief log's output until the failure is named
  bool is_brief = true;
  for (const std::string_view line : log.lines) {
    if (line.starts_with(run_mark)) {
      running = &tests[trim(line.substr(run_mark.size()))];
      running->verdict = Verdict::failed;  // until it is seen to end, since a crash ends the binary
      is_brief = false;
    } else if (running == nullptr) {
      if (is_brief) unnamed.add_output(line);
      if (!is_brief || failed_test(line).empty()) continue;
      TestOutcome& test = tests[failed_test(line)];
      test.verdict = Verdict::failed;
      test.output = std::exchange(unnamed.output, "");
    } else if (contains(line, "[       OK ] ") || contains(line, "[  SKIPPED ] ")) {
      tests.end_run(*std::exchange(running, nullptr),
                    contains(line, "[       OK ] ") ? Verdict::passed : Verdict::not_run);
    } else if (contains(line, failed_mark)) {
      tests.end_run(*std::exchange(running, nullptr), Verdict::failed);
    } else {
      running->add_output(line);
    }
  }
  return tests.report(is_brief);
}

bool is_googletest(const Log& log) {
  return log.has_line([](std::string_view line) { return line.starts_with(run_mark) || !failed_test(line).empty(); });
}

}  // namespace

extern const LogFormat googletest_log{"GoogleTest", is_googletest, parse};

}  // namespace doric
