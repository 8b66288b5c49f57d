#include "io/outcomes/logs/log_format.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <array>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {

// CTest comes first, since its log may quote any other.
#define DORIC_LOG_FORMATS(X) \
  X(ctest_log)               \
  X(ctest_failed_list)       \
  X(go_json_log) X(go_log) X(cargo_log) X(tap_log) X(googletest_log) X(pytest_log) X(unittest_log) X(defects4j_list)

#define DORIC_DECLARE(format) extern const LogFormat format;
DORIC_LOG_FORMATS(DORIC_DECLARE)

namespace {

#define DORIC_LIST(format) &(format),
constexpr std::array log_formats{DORIC_LOG_FORMATS(DORIC_LIST)};

// Drops colour codes, and mends the no-break spaces of a log that was copied from a web page.
std::string as_plain_text(std::string_view text) {
  std::string plain(take_until(text, '\x1b'));
  for (; !text.empty(); plain += take_until(text, '\x1b')) {
    const std::size_t end = text.find_first_not_of("0123456789;", 1);
    if (text[0] == '[' && end != std::string_view::npos) text.remove_prefix(end + 1);
  }
  static const re2::RE2 no_break_space("\u00a0");
  re2::RE2::GlobalReplace(&plain, no_break_space, " ");
  return plain;
}

// A log that is saved from a CI service starts each line as in `2026-01-31T08:00:00.1234567Z `.
std::string_view without_timestamp(std::string_view line) {
  constexpr std::string_view shape = "0000-00-00T00:00:00";
  std::string_view rest = line;
  const std::string_view word = take_until(rest, ' ');
  const auto fits = [](char wanted, char found) { return wanted == '0' ? is_digit(found) : wanted == found; };
  return word.ends_with('Z') && std::ranges::equal(shape, word.substr(0, shape.size()), fits) ? rest : line;
}

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines = split(text, '\n');
  for (std::string_view& line : lines) line = without_timestamp(line.substr(0, line.find_last_not_of(" \t\r") + 1));
  return lines;
}

const LogFormat* format_of(const Log& log) {
  const auto* found = std::ranges::find_if(log_formats, [&](const LogFormat* each) { return each->recognises(log); });
  return found == log_formats.end() ? nullptr : *found;
}

// Returns whether the line is a runner's own statement that something failed, and not a test's chatter.
bool announces_failure(std::string_view line) {
  for (const char* start :
       {"FAIL\t", "FAILED (", "Bail out!", "test result: FAILED", "[  FAILED  ]", "The following tests FAILED"}) {
    if (line.starts_with(start)) return true;
  }
  const bool is_pytest_summary = line.starts_with("=") && contains(line, " in ");
  return line == "FAIL" || contains(line, R"("Action":"fail")") ||
         (is_pytest_summary && (contains(line, " failed") || contains(line, " error")));
}

}  // namespace

TestOutcome& TestList::find(std::string_view name, std::string_view suite) {
  TestOutcome*& test = by_name_[{std::string(name), std::string(suite)}];
  if (test == nullptr) test = &tests_.emplace_back(TestOutcome{std::string(name), Verdict::passed, std::string(suite)});
  return *test;
}

void TestList::end_run(TestOutcome& test, Verdict verdict) {
  if (verdict == Verdict::failed) failed_once_.insert(&test);
  test.verdict = failed_once_.contains(&test) ? Verdict::failed : verdict;
}

OutcomeReport TestList::report(bool others_pass) {
  OutcomeReport all{{}, others_pass};
  for (TestOutcome& test : tests_) {
    if (test.verdict != Verdict::failed) test.output.clear();
    if (!test.name.empty()) all.tests.push_back(std::move(test));
  }
  return all;
}

bool is_runner_log(const File& file, std::string_view text) {
  const std::string plain = as_plain_text(text);
  return format_of({file, lines_of(plain)}) != nullptr;
}

std::optional<OutcomeReport> read_runner_log(const File& file, std::string_view text) {
  const std::string plain = as_plain_text(text);
  const std::vector<std::string_view> lines = lines_of(plain);
  const Log log{file, lines};
  const LogFormat* format = format_of(log);
  if (format == nullptr) return std::nullopt;
  OutcomeReport report = format->parse(log);
  if (std::ranges::count(report.tests, Verdict::failed, &TestOutcome::verdict) > 0) return report;
  if (const auto line = std::ranges::find_if(lines, announces_failure); line != lines.end()) {
    throw InputError(
        file.path(), static_cast<std::size_t>(line - lines.begin()) + 1,
        fmt::format("this log of {} says {}, but names no failing test; the tests may not have been built or started",
                    format->runner, quote(*line)));
  }
  return report;
}

}  // namespace doric
