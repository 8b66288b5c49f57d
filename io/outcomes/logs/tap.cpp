// The Test Anything Protocol. Subtests are indented, and come before the line of the test that holds them.
#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

// `ok 1 - name` or `not ok 2 name # TODO reason`.
std::optional<TestOutcome> parse_point(std::string_view line) {
  std::string_view word = take_token(line);
  const bool failed = word == "not";
  if (failed) word = take_token(line);
  if (word != "ok") return std::nullopt;
  std::string_view rest = line;
  const std::string_view number = take_token(rest);
  line = trim(all_digits(number) ? rest : line);
  if (line.starts_with('-')) line = trim(line.substr(1));

  TestOutcome test{"", failed ? Verdict::failed : Verdict::passed};
  std::size_t at = 0;
  for (; at < line.size() && (line[at] != '#' || (at > 0 && line[at - 1] != ' ')); ++at) {
    if (line[at] == '\\' && at + 1 < line.size() && contains("#\\", line.substr(at + 1, 1))) ++at;
    test.name += line[at];
  }
  if (at < line.size() && is_one_of(trim(line.substr(at + 1)).substr(0, 4), {"skip", "todo"}))
    test.verdict = Verdict::not_run;
  test.name = trim(test.name).empty() ? std::string(number) : std::string(trim(test.name));
  return test;
}

OutcomeReport parse(const Log& log) {
  OutcomeReport report;
  std::vector<std::size_t> depths;
  bool in_yaml = false;
  for (const std::string_view line : log.lines) {
    in_yaml = trim(line) == "---" || (in_yaml && trim(line) != "...");
    auto test = in_yaml ? std::nullopt : parse_point(line);
    if (!test && !report.tests.empty() && report.tests.back().verdict == Verdict::failed)
      report.tests.back().add_output(line);
    if (!test || test->name.empty()) continue;
    // No real suite nests deeper, and each level lengthens the names below it.
    const std::size_t depth = std::min<std::size_t>(line.find_first_not_of(" \t"), 64);
    for (std::size_t inner = depths.size(); inner > 0 && depths[inner - 1] > depth; --inner) {
      TestOutcome& child = report.tests[inner - 1];
      if (child.parent.empty()) child.parent = test->name;
      child.suite = test->name.substr(0, 256) + (child.suite.empty() ? "" : "." + child.suite);
    }
    depths.push_back(depth);
    report.tests.push_back(std::move(*test));
  }
  return report;
}

bool is_tap(const Log& log) {
  const auto is_plan = [](std::string_view line) {
    return line.starts_with("TAP version ") || (line.starts_with("1..") && all_digits(line.substr(3, 1)));
  };
  const auto is_first_point = [](std::string_view line) {
    return line.starts_with("ok 1 ") || line.starts_with("not ok 1 ");
  };
  return log.has_line(is_plan) || log.has_line(is_first_point);
}

}  // namespace

extern const LogFormat tap_log{"TAP", is_tap, parse};

}  // namespace doric
