// pytest's output, whole or only its short summary.
#include "io/base/strings.hpp"
#include "io/outcomes/logs/log_format.hpp"

namespace doric {
namespace {

// The id ends at the first " - " outside brackets.
std::string_view test_id(std::string_view rest) {
  int depth = 0;
  for (std::size_t at = 0; at < rest.size(); ++at) {
    depth += static_cast<int>(rest[at] == '[') - static_cast<int>(rest[at] == ']');
    if (depth <= 0 && rest.substr(at).starts_with(" - ")) return trim(rest.substr(0, at));
  }
  return trim(rest.substr(0, rest.find("] - ") == std::string_view::npos ? rest.size() : rest.find("] - ") + 1));
}

// `FAILED id - reason`, `SUBFAILED(n=2) id - reason`, or under -v, `id PASSED [ 50%]`. xdist puts `[gw0] [ 50%]` first.
std::optional<std::pair<std::string_view, Verdict>> parse_result(std::string_view line) {
  line = unquote(line);
  if (line.starts_with("[gw") && contains(line, "%] ")) line.remove_prefix(line.find("%] ") + 3);
  if (line.starts_with("SUBFAIL")) {
    const std::size_t end = line.rfind(' ', line.find("::"));
    if (end == std::string_view::npos) return std::nullopt;
    return std::pair(test_id(line.substr(end + 1)), Verdict::failed);
  }
  for (const std::string word : {"FAILED", "ERROR", "PASSED", "SKIPPED", "XFAIL", "XPASS"}) {
    if (line.starts_with(word + " ")) return std::pair(test_id(line.substr(word.size())), *verdict_word(word));
    const std::size_t at = line.rfind(" " + word);
    if (at != std::string_view::npos && line.ends_with("%]") && contains(line, "::"))
      return std::pair(line.substr(0, at), *verdict_word(word));
  }
  return std::nullopt;
}

bool is_whole_log_line(std::string_view line) {
  return (line.starts_with("=") && line.ends_with("=") && contains(line, "= ")) || line.ends_with("%]");
}

// The section of a failure is headed `___ TestCart.test_add[1] ___`, without the file.
std::string section_title(std::string_view id) {
  std::string title(id.substr(std::min(id.find("::"), id.size() - 2) + 2));
  for (std::size_t at = title.find("::"); at < title.find('['); at = title.find("::")) title.replace(at, 2, ".");
  return title;
}

void add_tracebacks(const Log& log, OutcomeReport& report) {
  std::map<std::string, std::deque<TestOutcome*>, std::less<>> by_title;
  for (TestOutcome& test : report.tests) {
    if (test.verdict == Verdict::failed && contains(test.name, "::"))
      by_title[section_title(test.name)].push_back(&test);
  }
  TestOutcome* current = nullptr;
  for (std::string_view line : log.lines) {
    const bool is_title =
        line.starts_with('_') && line.ends_with('_') && line.find_first_not_of("_ ") != std::string_view::npos;
    if (is_title || line.starts_with("===")) current = nullptr;
    if (current != nullptr) current->add_output(line);
    if (!is_title) continue;
    line = trim(line.substr(line.find_first_not_of('_'), line.find_last_not_of('_') + 1 - line.find_first_not_of('_')));
    if (line.starts_with("ERROR at ")) line.remove_prefix(std::min(line.find(" of "), line.size() - 4) + 4);
    if (const auto found = by_title.find(line); found != by_title.end() && !found->second.empty()) {
      current = found->second.front();
      found->second.pop_front();
    }
  }
}

OutcomeReport parse(const Log& log) {
  const bool whole = log.has_line(is_whole_log_line);
  TestList tests;
  for (const std::string_view line : log.lines) {
    const auto result = parse_result(line);
    // In a whole log, captured messages may start with ERROR too, and skips name no test.
    if (result && (contains(result->first, "::") || (!whole && result->second == Verdict::failed))) {
      TestOutcome& test = tests[result->first];
      if (test.verdict != Verdict::failed) test.verdict = result->second;
    } else if (!result && !whole && contains(line, "::") && !line.starts_with('#')) {
      tests[unquote(line)].verdict = Verdict::failed;  // a person added it to a summary
    }
  }
  OutcomeReport report = tests.report(true);
  add_tracebacks(log, report);
  return report;
}

bool is_pytest(const Log& log) {
  // `FAILED a.py` may be a row of a table, and `FAILED (failures=1)` is unittest's.
  const auto is_result = [](std::string_view line) {
    const auto result = parse_result(line);
    return result && (contains(result->first, "::") || result->first.ends_with(".py"));
  };
  const auto is_frame = [](std::string_view line) {
    return is_whole_log_line(line) && (contains(line, " in ") || contains(line, "test session starts"));
  };
  return log.has_line(is_result) || log.has_line(is_frame);
}

}  // namespace

extern const LogFormat pytest_log{"pytest", is_pytest, parse};

}  // namespace doric
