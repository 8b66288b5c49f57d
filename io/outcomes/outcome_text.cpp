// Outcomes as text: tables, vectors and plain lists of failing tests. logs/ has the runners' own output.
#include <fmt/format.h>

#include <algorithm>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/outcomes/logs/log_format.hpp"
#include "io/outcomes/outcomes.hpp"
#include "io/table/spreadsheet.hpp"
#include "io/table/text_rows.hpp"

namespace doric {
namespace {

using Lines = std::vector<std::string_view>;
constexpr std::string_view vector_separators = " \t\r\n,;[]\"";

struct FileLine {
  const File& file;
  std::size_t line;

  [[noreturn]] void fail(std::string_view cause) const { throw InputError(file.path(), line, cause); }
};

bool is_outcome(std::string_view text) { return verdict_word(text) || outcome_digit(text); }

// Two layouts in the wild have a fixed meaning.
FailingDigit digit_by_name(const File& file) {
  const std::string key = heading_key(file.stem());
  return contains(key, "errorvector") || is_one_of(key, {"error", "errors"}) ? 1
         : contains(key, "testresults")                                      ? FailingDigit(0)
                                                                             : std::nullopt;
}

std::string digit_assumption(const File& file, const OutcomeColumn& column, FailingDigit given) {
  return given || !column.digit_used() ? "" : fmt::format("in {}, {} is a failure", file.path(), *column.digit_used());
}

// Words that a runner prints, and that no test is named by.
bool looks_like_log(std::string_view line) {
  const std::string_view first = take_token(line, " \t:[]");
  return first.starts_with("===") || first.starts_with("---") ||
         (!line.empty() && is_one_of(first, {"fail", "failed", "pass", "passed", "error", "info", "warning"}) &&
          lower(first) != first && lower(first[1]) != first[1]);
}

// Returns the test that a line of a list of failures names. pytest's summary has the outcome first.
std::string_view listed_failure(std::string_view name, const Row& row) {
  if (name.starts_with("FAILED ") || name.starts_with("ERROR ")) {
    name = trim(name.substr(name.find(' ')));
    return name.substr(0, name.find(" - "));
  }
  if (looks_like_log(name))
    row.fail(quote(name) +
             " looks like a line of a runner's log, but not one that Doric reads: give its JUnit XML, or a list of the "
             "failing tests");
  return name;
}

// Outcomes alone, in a row or in a column, perhaps under a heading.
std::optional<OutcomeReport> read_vector(const File& file, std::string_view text, FailingDigit failing) {
  std::string_view rest = text;
  const std::string_view first = take_token(rest, vector_separators);
  const bool headed = heads_outcomes(first) && !verdict_word(first);
  const FailingDigit implied = headed && failing_digit_under(first) ? failing_digit_under(first) : digit_by_name(file);
  Lines tokens;
  rest = headed ? rest : text;
  for (auto token = take_token(rest, vector_separators); !token.empty(); token = take_token(rest, vector_separators)) {
    if (!is_outcome(token) && contains(heading_key(file.stem()), "errorvector"))
      FileLine{file, line_at(text, static_cast<std::size_t>(token.data() - text.data()))}.fail(
          "expected 0 or 1, but found " + quote(token));
    if (!is_outcome(token)) return std::nullopt;
    check_size(tokens.size() + 1, 0, file.path(), 0);
    tokens.push_back(token);
  }
  // Tests may be called 0 and 1, or f and p, but a list would not name one twice.
  Lines distinct = tokens;
  std::ranges::sort(distinct);
  const bool repeats = std::ranges::adjacent_find(distinct) != distinct.end();
  // Two lines, 0 and 1, could name two failing tests, but --failing says that they are outcomes.
  const bool are_given_digits = failing && distinct == Lines{"0", "1"};
  if (tokens.empty() ||
      !(headed || implied || repeats || are_given_digits || contains(trim(text).substr(0, trim(text).find('\n')), " ")))
    return std::nullopt;
  OutcomeColumn column(failing ? failing : implied, "the outcomes are digits: ");
  OutcomeReport report;
  for (const std::string_view token : tokens) report.tests.push_back({"", column.read(token, FileLine{file, 1})});
  report.assumption = digit_assumption(file, column, failing);
  return report;
}

Schema outcome_schema(const std::string& columns) { return {"outcomes", Role::test, {Role::outcome}, columns}; }

// A table with no column of outcomes lists the failing tests.
OutcomeReport read_named_outcomes(const File& file, FailingDigit failing, const std::string& columns) {
  OutcomeReport report;
  std::optional<OutcomeColumn> column;
  const Layout layout = read_table(file, outcome_schema(columns), [&](const Row& row) {
    check_size(report.tests.size() + 1, 0, file.path(), row.line);
    const auto outcomes = row.layout[Role::outcome];
    const std::string_view name = unguard(row[Role::test]);
    if (!outcomes)
      return name.empty() ? void() : report.tests.push_back({to_utf8(listed_failure(name, row)), Verdict::failed});
    if (name.empty()) row.fail("the row names no test");
    if (!column) {
      const FailingDigit by_heading = failing_digit_under(row.layout.headings[*outcomes]);
      column.emplace(failing ? failing : by_heading ? by_heading : digit_by_name(file), "the outcomes are digits: ");
    }
    report.tests.push_back({to_utf8(name), column->read(row[Role::outcome], row)});
  });
  report.others_pass = !layout[Role::outcome] && layout.headings.size() <= 1;
  if (!layout[Role::outcome] && !report.others_pass && columns.empty() && !report.tests.empty())
    layout.refuse("no column holds outcomes", {"test,outcome", "test"});
  report.others_pass = report.others_pass || (!layout[Role::outcome] && !columns.empty());
  if (column) report.assumption = digit_assumption(file, *column, failing);
  if (layout.headings.size() > 1)
    report.assumption += fmt::format("{}the columns of {} are {}", report.assumption.empty() ? "" : "; ", file.path(),
                                     layout.describe());
  return report;
}

}  // namespace

bool starts_like_named_outcomes(const File& file, std::string_view head) {
  return is_runner_log(file, head) || starts_like_table(head, outcome_schema(""));
}

OutcomeReport read_outcome_text(const File& file, FailingDigit failing, const std::string& columns) {
  if (!columns.empty() || is_spreadsheet(file)) return read_named_outcomes(file, failing, columns);
  const Buffer<char> bytes = read_text(file);
  const std::string_view text(bytes.data(), bytes.size());
  // BugsCpp's `NAME.test` speaks for the folder that holds it.
  if (const auto verdict = verdict_word(trim(text)); verdict && file.extension() == ".test" && file.folder)
    return {{{file.folder->path, *verdict}}};
  if (auto report = read_vector(file, text, failing)) return std::move(*report);
  check_size(static_cast<std::size_t>(std::ranges::count(text, '\n')) / 4, 0, file.path(), 0);
  // GZoltar's tests.csv may quote any log in its traces.
  if (auto report = text.starts_with("name,outcome") ? std::nullopt : read_runner_log(file, text))
    return std::move(*report);
  return read_named_outcomes(file, failing, columns);
}

}  // namespace doric
