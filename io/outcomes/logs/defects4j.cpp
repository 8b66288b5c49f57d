// Defects4J's `failing_tests` and `trigger_tests`: `--- Class::method`, and then a stack trace.
#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

// A diff in some other log has such lines too, but with a path and a date.
bool names_test(std::string_view line) {
  return line.starts_with("--- ") &&
         (contains(line, "::") || find_any(trim(line.substr(4)), " \t/") == std::string_view::npos);
}

OutcomeReport parse(const Log& log) {
  TestList tests;
  TestOutcome* latest = nullptr;
  for (const std::string_view line : log.lines) {
    if (names_test(line)) {
      latest = &tests[trim(line.substr(4))];
      latest->verdict = Verdict::failed;
    } else if (latest != nullptr) {
      latest->add_output(line);
    }
  }
  return tests.report(true);
}

}  // namespace

extern const LogFormat defects4j_list{"Defects4J", [](const Log& log) { return log.has_line(names_test); }, parse};

}  // namespace doric
