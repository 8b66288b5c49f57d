// GoogleTest's standard output.
#include <utility>

#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

constexpr std::string_view run_mark = "[ RUN      ] ";

OutcomeReport parse(const Log& log) {
  TestList tests;
  TestOutcome* running = nullptr;
  for (const std::string_view line : log.lines) {
    if (line.starts_with(run_mark)) {
      running = &tests[trim(line.substr(run_mark.size()))];
      running->verdict = Verdict::failed;  // until it is seen to end, since a crash ends the binary
    } else if (running == nullptr) {
      continue;
    } else if (contains(line, "[       OK ] ") || contains(line, "[  SKIPPED ] ")) {
      std::exchange(running, nullptr)->verdict = contains(line, "[       OK ] ") ? Verdict::passed : Verdict::not_run;
    } else if (contains(line, "[  FAILED  ] ")) {
      running = nullptr;
    } else {
      running->add_output(line);
    }
  }
  return tests.report(false);
}

bool is_googletest(const Log& log) {
  return log.has_line([](std::string_view line) { return line.starts_with(run_mark); });
}

}  // namespace

extern const LogFormat googletest_log{"GoogleTest", is_googletest, parse};

}  // namespace doric
