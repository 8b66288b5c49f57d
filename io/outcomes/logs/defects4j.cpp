// Defects4J's `failing_tests` and `trigger_tests`: `--- Class::method`, and then a stack trace. And what
// `defects4j test` prints: `Failing tests: 1`, and then `  - Class::method`.
#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

// A diff in some other log has such lines too, but with a path and a date.
bool names_test(std::string_view line) {
  return line.starts_with("--- ") &&
         (contains(line, "::") || find_any(trim(line.substr(4)), " \t/") == std::string_view::npos);
}

bool starts_summary(std::string_view line) {
  return line.starts_with("Failing tests: ") && all_digits(line.substr(15));
}

OutcomeReport parse(const Log& log) {
  TestList tests;
  TestOutcome* latest = nullptr;
  bool is_summary = false;
  for (const std::string_view line : log.lines) {
    is_summary = is_summary || starts_summary(line);
    if (names_test(line) || (is_summary && trim(line).starts_with("- "))) {
      latest = &tests[trim(line.substr(line.find("- ") + 2))];
      latest->verdict = Verdict::failed;
    } else if (latest != nullptr) {
      latest->add_output(line);
    }
  }
  return tests.report(true);
}

}  // namespace

extern const LogFormat defects4j_list{
    "Defects4J", [](const Log& log) { return log.has_line(names_test) || log.has_line(starts_summary); }, parse};

}  // namespace doric
