// Outcomes as text: tables, vectors and plain lists of failing tests. logs/ has the runners' own output.
#include <fmt/format.h>

#include <algorithm>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/outcomes/logs/log_format.hpp"
#include "io/outcomes/outcomes.hpp"

namespace doric {
namespace {

using Lines = std::vector<std::string_view>;
constexpr std::string_view vector_separators = " \t\r\n,;[]\"";
constexpr std::size_t most_title_lines = 5;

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

OutcomeReport read_list(const File& file, const Lines& lines) {
  OutcomeReport report{{}, true};
  for (std::size_t index = 0; index < lines.size(); ++index) {
    std::string_view name = unquote(lines[index]);
    if (name.starts_with("FAILED ") || name.starts_with("ERROR ")) {
      name = trim(name.substr(name.find(' ')));
      name = name.substr(0, name.find(" - "));
    } else if (looks_like_log(name)) {
      FileLine{file, index + 1}.fail(quote(name) +
                                     " looks like a line of a runner's log, but not one that Doric reads: give its "
                                     "JUnit XML, or a list of the failing tests");
    }
    if (!name.empty() && !name.starts_with('#')) report.tests.push_back({std::string(name), Verdict::failed});
  }
  return report;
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

struct TableShape {
  char separator;
  std::size_t first_row;
  std::size_t name_column;
  std::size_t outcome_column;
  std::string heading;
};

Lines split_fields(std::string_view line, char separator) {
  Lines fields;
  if (separator != ' ') fields = split(line, separator);
  for (auto token = take_token(line); separator == ' ' && !token.empty(); token = take_token(line))
    fields.push_back(token);
  std::ranges::transform(fields, fields.begin(), unquote);
  return fields;
}

std::optional<TableShape> find_shape(const Lines& lines) {
  for (std::size_t row = 0; row < std::min(lines.size(), most_title_lines + 1); ++row) {
    for (const char separator : {'\t', ',', ';', ' '}) {
      const Lines fields = split_fields(lines[row], separator);
      if (fields.size() < 2 || lines[row].starts_with('#')) continue;
      const auto heading = std::ranges::find_if(fields, heads_outcomes);
      const auto name = std::ranges::find_if(fields, [](std::string_view field) {
        return is_one_of(heading_key(field), {"name", "test", "testname", "testcase", "testid", "nodeid", "id", ""});
      });
      const auto column = static_cast<std::size_t>(heading - fields.begin());
      if (heading != fields.end() && (name != fields.end() || (separator != ' ' && !verdict_word(*heading)))) {
        // pandas' index has no heading, and the names come after it.
        const auto named = static_cast<std::size_t>(name - fields.begin());
        const std::size_t names = name == fields.end()                  ? (column == 0 ? 1 : 0)
                                  : name->empty() && column > named + 1 ? named + 1
                                                                        : named;
        return TableShape{separator, row + 1, names, column, std::string(*heading)};
      }
      // With spaces between, only plain words will do, since names in a list hold spaces too.
      const auto ends_row = [&](std::string_view field) {
        return separator == ' ' ? outcome_word(field) && field.size() > 1 : is_outcome(field);
      };
      const bool pytest = lines[row].starts_with("FAILED ") || lines[row].starts_with("ERROR ");
      if (row == 0 && !pytest && (ends_row(fields.back()) || (separator != ' ' && outcome_word(fields[1]))))
        return TableShape{separator, 0, 0, ends_row(fields.back()) && !outcome_word(fields[1]) ? SIZE_MAX : 1, ""};
    }
  }
  return std::nullopt;
}

// GZoltar quotes nothing, so a name that comes first runs up to the outcome, whatever it holds.
std::optional<std::pair<std::string, std::string_view>> split_row(std::string_view line, const TableShape& shape) {
  const Lines fields = split_fields(line, shape.separator);
  std::size_t column = std::min(shape.outcome_column, fields.size() - 1);
  if (fields.size() < 2 || shape.name_column >= fields.size()) return std::nullopt;
  const bool adjoining = shape.outcome_column == SIZE_MAX || shape.name_column + 1 == column;
  const auto word = std::find_if(fields.begin() + static_cast<std::ptrdiff_t>(column), fields.end(), outcome_word);
  if (adjoining && word != fields.end()) column = static_cast<std::size_t>(word - fields.begin());
  if (!adjoining || column == shape.name_column + 1)
    return std::pair(std::string(fields[shape.name_column]), fields[column]);
  const std::string_view last = fields[column - 1];
  return std::pair(std::string(unquote({fields[shape.name_column].data(), last.data() + last.size()})), fields[column]);
}

OutcomeReport read_table(const File& file, const Lines& lines, const TableShape& shape, FailingDigit failing) {
  const FailingDigit implied =
      failing_digit_under(shape.heading) ? failing_digit_under(shape.heading) : digit_by_name(file);
  OutcomeColumn column(failing ? failing : implied, "the outcomes are digits: ");
  OutcomeReport report;
  const bool quoted =
      shape.separator != ' ' &&
      !contains(lower(lines[shape.first_row - std::min<std::size_t>(shape.first_row, 1)]), "stacktrace");
  TextStream stream(file);
  CsvReader reader(stream, shape.separator);
  for (std::size_t row = 0; row < lines.size(); row = stream.line()) {
    const bool by_csv = quoted && row >= shape.first_row &&
                        (lines[row].starts_with('"') || contains(lines[row], std::string{shape.separator, '"'}));
    by_csv ? reader.next() : stream.next_line().has_value();
    if (row < shape.first_row || lines[row].find_first_not_of(" \t\r,;\"") == std::string_view::npos) continue;
    const FileLine place{file, row + 1};
    auto parts = split_row(lines[row], shape);
    if (const Lines& fields = reader.fields(); by_csv && shape.name_column < fields.size())
      parts = {std::string(fields[shape.name_column]), trim(fields[std::min(shape.outcome_column, fields.size() - 1)])};
    if (!parts || parts->first.empty())
      place.fail("expected a test's name and its outcome, but found " + quote(lines[row]));
    report.tests.push_back({to_utf8(unguard(parts->first)), column.read(parts->second, place)});
  }
  report.assumption = digit_assumption(file, column, failing);
  return report;
}

}  // namespace

bool starts_like_named_outcomes(const File& file, std::string_view head) {
  if (is_runner_log(file, head)) return true;
  const std::optional<TableShape> shape = find_shape(split(head, '\n'));
  if (!shape || !shape->heading.empty()) return shape.has_value();
  // Without a heading, a digit could be anything.
  const auto row = split_row(head.substr(0, head.find('\n')), *shape);
  return row && row->second.size() > 1 && outcome_word(row->second);
}

OutcomeReport read_outcome_text(const File& file, FailingDigit failing) {
  const Buffer<char> bytes = read_text(file);
  const std::string_view text(bytes.data(), bytes.size());
  // BugsCpp's `NAME.test` speaks for the folder that holds it.
  if (const auto verdict = verdict_word(trim(text)); verdict && file.extension() == ".test" && file.folder)
    return {{{file.folder->path, *verdict}}};
  if (auto report = read_vector(file, text, failing)) return std::move(*report);
  check_size(static_cast<std::size_t>(std::ranges::count(text, '\n')) / 4, 0, file.path(), 0);
  const Lines lines = split(text, '\n');
  // GZoltar's tests.csv may quote any log in its traces.
  if (auto report = text.starts_with("name,outcome") ? std::nullopt : read_runner_log(file, text))
    return std::move(*report);
  const auto shape = find_shape(lines);
  return shape ? read_table(file, lines, *shape, failing) : read_list(file, lines);
}

}  // namespace doric
