// CTest's standard output, and its LastTestsFailed.log.
#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

// `3/4 Test #3: name ......***Failed    0.00 sec`. Returns the name, and what follows the dots.
std::optional<std::pair<std::string_view, std::string_view>> split_result(std::string_view line) {
  std::string_view count = take_token(line);
  if (!all_digits(take_until(count, '/')) || take_token(line) != "Test" || !take_token(line).starts_with('#'))
    return std::nullopt;
  const std::size_t dots = line.rfind(" .");
  if (dots == std::string_view::npos) return std::nullopt;
  return std::pair(trim(line.substr(0, dots)),
                   trim(line.substr(std::min(line.find_first_not_of('.', dots + 1), line.size()))));
}

OutcomeReport parse_log(const Log& log) {
  TestList tests;
  TestOutcome* latest = nullptr;
  for (const std::string_view line : log.lines) {
    if (const auto result = split_result(line)) {
      const auto [name, said] = *result;
      latest = &tests[name];
      const bool ran = !contains(said, "Not Run") && !contains(said, "Skipped");
      latest->verdict = said.starts_with("Passed") ? Verdict::passed : ran ? Verdict::failed : Verdict::not_run;
    } else if (contains(line, "% tests passed")) {
      latest = nullptr;
    } else if (latest != nullptr) {
      latest->add_output(line);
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
