// pytest's output, whole or only its short summary.
#include <fmt/format.h>
#include <re2/re2.h>

#include "io/base/error.hpp"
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
    if (at == std::string_view::npos || !contains(line.substr(0, at), "::")) continue;
    // Without a percentage, only a Python file's id tells a result from what a test printed, such as `db::open FAILED`.
    const std::string_view rest = trim(line.substr(at + 1 + word.size()));
    const bool ends_like_result = rest.empty() || rest.starts_with('(') || rest.starts_with('[');
    if (line.ends_with("%]") || (ends_like_result && contains(line.substr(0, line.find(' ')), ".py::")))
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

struct Section {
  std::string_view title;
  std::span<const std::string_view> lines;
};

// The tracebacks of failures. The heading FAILURES may have been cut off, so only the other headings end them.
std::vector<Section> failure_sections(const Log& log) {
  std::vector<Section> sections;
  bool in_failures = true;
  bool in_section = false;
  for (std::size_t index = 0; index < log.lines.size(); ++index) {
    std::string_view line = log.lines[index];
    if (line.starts_with("===")) {
      in_failures = !contains(line, " PASSES ") && !contains(line, " XFAILURES ") && !contains(line, " XPASSES ");
      in_section = false;
    } else if (line.starts_with('_') && line.ends_with('_') && line.find_first_not_of("_ ") != std::string_view::npos) {
      line =
          trim(line.substr(line.find_first_not_of('_'), line.find_last_not_of('_') + 1 - line.find_first_not_of('_')));
      if (line.starts_with("ERROR at ")) line.remove_prefix(std::min(line.find(" of "), line.size() - 4) + 4);
      if (line.starts_with("[doctest] ")) line.remove_prefix(10);
      in_section = in_failures && !line.starts_with("ERROR collecting ") && !line.starts_with("coverage: ");
      // A subtest's title goes on with ` [message]` or ` (n=2)`.
      const std::size_t end = line.find(' ') < line.find('[') ? line.find(' ') : line.size();
      if (in_section) sections.push_back({line.substr(0, end), {}});
    } else if (in_section) {
      sections.back().lines = log.lines.subspan(index - sections.back().lines.size(), sections.back().lines.size() + 1);
    }
  }
  return sections;
}

// Adds each section's traceback to its test. With `adds_failures`, a section whose test is not yet known to have failed
// marks it as failed, or adds it.
void add_sections(std::span<const Section> sections, bool adds_failures, OutcomeReport& report) {
  struct SameTitle {
    std::vector<std::size_t> failing;
    std::vector<std::size_t> others;
    std::size_t used = 0;
  };
  std::map<std::string, SameTitle, std::less<>> by_title;
  for (std::size_t index = 0; index < report.tests.size(); ++index) {
    const TestOutcome& test = report.tests[index];
    if (!contains(test.name, "::")) continue;
    SameTitle& tests = by_title[section_title(test.name)];
    (test.verdict == Verdict::failed ? tests.failing : tests.others).push_back(index);
  }
  for (const Section& section : sections) {
    SameTitle& tests = by_title[std::string(section.title)];
    if (tests.failing.empty() && !adds_failures) continue;
    if (tests.failing.empty()) {
      // Under -v, a test whose subtest fails is shown as passed.
      tests.failing.push_back(tests.others.size() == 1 ? tests.others[0] : report.tests.size());
      if (tests.others.size() != 1) report.tests.push_back({std::string(section.title)});
    }
    TestOutcome& test = report.tests[tests.failing[std::min(tests.used++, tests.failing.size() - 1)]];
    test.verdict = Verdict::failed;
    for (const std::string_view line : section.lines) test.add_output(line);
  }
}

struct Total {
  std::size_t failures = 0;
  std::size_t line = 0;
};

// Reads the number of failures from the last line such as `=== 3 failed, 2 passed, 1 error in 0.04s ===`. Errors of
// collection are no tests.
Total announced_failures(const Log& log) {
  static const re2::RE2 total(R"(^(?:=+ )?(\d+ \w+.*) in [\d.]+(?:s| seconds)\b)");
  static const re2::RE2 count(R"((\d+) (?:failed|errors?)\b)");
  for (std::size_t index = log.lines.size(); index-- > 0;) {
    re2::StringPiece counts;
    if (!contains(log.lines[index], " in ") || !re2::RE2::PartialMatch(log.lines[index], total, &counts)) continue;
    std::size_t failures = 0;
    for (std::size_t number = 0; re2::RE2::FindAndConsume(&counts, count, &number);) failures += number;
    const auto uncollected = static_cast<std::size_t>(
        std::ranges::count_if(log.lines, [](std::string_view line) { return contains(line, "_ ERROR collecting "); }));
    return {failures - std::min(failures, uncollected), index + 1};
  }
  return {};
}

OutcomeReport parse(const Log& log) {
  const bool whole = log.has_line(is_whole_log_line);
  TestList tests;
  // Failures are counted by their lines, as pytest's total counts a test twice if its call and its teardown both fail.
  std::size_t in_summary = 0;
  std::size_t in_progress = 0;
  for (const std::string_view line : log.lines) {
    const auto result = parse_result(line);
    if (result && result->second == Verdict::failed &&
        (contains(result->first, "::") || contains(result->first, ".py"))) {
      const bool is_summary = line.starts_with("FAILED ") || line.starts_with("ERROR ") || line.starts_with("SUBFAIL");
      ++(is_summary ? in_summary : in_progress);
    }
    // In a whole log, captured messages may start with ERROR too, and skips name no test.
    if (result && (contains(result->first, "::") || (!whole && result->second == Verdict::failed))) {
      TestOutcome& test = tests[result->first];
      if (test.verdict != Verdict::failed) test.verdict = result->second;
    } else if (!result && !whole && contains(line, "::") && !line.starts_with('#')) {
      tests[unquote(line)].verdict = Verdict::failed;  // a person added it to a summary
    }
  }
  const Total total = announced_failures(log);
  const std::vector<Section> sections = failure_sections(log);
  const std::size_t listed = std::max(in_summary, in_progress);
  if (const std::size_t named = std::max(listed, sections.size()); named < total.failures)
    throw InputError(log.file.path(), total.line,
                     fmt::format("pytest counts {}, but this log names {}; give the whole log of a run with -rfE",
                                 counted(total.failures, "failure"), named));
  OutcomeReport report = tests.report(true);
  add_sections(sections, listed < total.failures, report);
  return report;
}

bool is_pytest(const Log& log) {
  // `FAILED a.py` may be a row of a table, and `FAILED (failures=1)` is unittest's.
  const auto is_result = [](std::string_view line) {
    const auto result = parse_result(line);
    return result && (contains(result->first, "::") || result->first.ends_with(".py"));
  };
  const auto is_frame = [](std::string_view line) {
    return is_whole_log_line(line) &&
           (contains(line, " in ") || contains(line, "test session starts") || contains(line, "= FAILURES ="));
  };
  return log.has_line(is_result) || log.has_line(is_frame);
}

}  // namespace

extern const LogFormat pytest_log{"pytest", is_pytest, parse};

}  // namespace doric
