// CTest's standard output, and its LastTestsFailed.log.
#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

struct TestResult {
  std::string_view number;
  std::string_view name;
  std::string_view said;
};

// `3/4 Test #3: name ......***Failed    0.00 sec`. Under --repeat, it may lack the 3/4.
std::optional<TestResult> split_result(std::string_view line) {
  std::string_view word = take_token(line);
  if (all_digits(word.substr(0, word.find('/')))) word = take_token(line);
  const std::string_view number = take_token(line);
  const std::size_t dots = line.rfind(" .");
  if (word != "Test" || !number.starts_with('#') || !number.ends_with(':') || dots == std::string_view::npos)
    return std::nullopt;
  return TestResult{number.substr(1, number.size() - 2), trim(line.substr(0, dots)),
                    trim(line.substr(std::min(line.find_first_not_of('.', dots + 1), line.size())))};
}

OutcomeReport parse_log(const Log& log) {
  TestList tests;
  std::map<std::string_view, TestOutcome*> by_number;
  TestOutcome* latest = nullptr;
  bool in_failures = false;
  for (const std::string_view line : log.lines) {
    std::string_view rest = line;
    if (const auto result = split_result(line)) {
      const auto [number, name, said] = *result;
      latest = by_number[number] = &tests[name];
      const bool ran = !contains(said, "Not Run") && !contains(said, "Skipped");
      latest->verdict = said.starts_with("Passed") ? Verdict::passed : ran ? Verdict::failed : Verdict::not_run;
      in_failures = false;
    } else if (contains(line, "% tests passed")) {
      latest = nullptr;
    } else if (latest != nullptr) {
      latest->add_output(line);
    } else if (line == "The following tests FAILED:") {
      in_failures = true;
    } else if (const auto test = by_number.find(take_token(rest));
               in_failures && test != by_number.end() && take_token(rest) == "-") {
      test->second->verdict = Verdict::failed;  // only this list shows that a test which could not start has failed
    }
  }
  return tests.report(false);
}

bool is_numbered(std::string_view line) { return all_digits(take_until(line, ':')) && !line.empty(); }

bool is_failed_list(const Log& log) {
  return (contains(log.file.plain_name(), "lasttestsfailed") || log.file.extension() == ".log") &&
         log.has_line(is_numbered) &&
         !log.has_line([](std::string_view line) { return !line.empty() && !is_numbered(line); });
}

OutcomeReport parse_failed_list(const Log& log) {
  TestList tests;
  for (const std::string_view line : log.lines) tests[line.substr(line.find(':') + 1)].verdict = Verdict::failed;
  return tests.report(true);
}

}  // namespace

extern const LogFormat ctest_log{
    "CTest",
    [](const Log& log) { return log.has_line([](std::string_view line) { return split_result(line).has_value(); }); },
    parse_log};
extern const LogFormat ctest_failed_list{"CTest", is_failed_list, parse_failed_list};

}  // namespace doric
