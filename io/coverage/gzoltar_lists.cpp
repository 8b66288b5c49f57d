#include "io/coverage/gzoltar_lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/words.hpp"
#include "io/coverage/scan.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/fault_marks.hpp"
#include "io/names/location.hpp"
#include "io/outcomes/failures.hpp"

namespace doric {
namespace {

constexpr std::size_t none = std::string_view::npos;
constexpr std::size_t most_title_lines = 5;
constexpr std::string_view separators = ",;\t";

std::string_view first_field(std::string_view line) { return unquote(line.substr(0, find_any(line, separators))); }

bool is_empty_row(std::string_view line) { return line.find_first_not_of(" \t\r,;\"") == none; }

// Returns whether the line ends in `#line` or `):line`, so that there is nothing to trim and no fault mark.
bool is_clean_name(std::string_view line) {
  if (line.size() < 8 || line.front() <= '"') return false;
  std::uint64_t tail = 0;
  std::memcpy(&tail, line.data() + line.size() - 8, 8);
  const std::uint64_t values = tail ^ 0x3030303030303030;
  const std::uint64_t not_digits = (values | ((values & 0x0F0F0F0F0F0F0F0F) + 0x0606060606060606)) & 0xF0F0F0F0F0F0F0F0;
  const int digit_bits = std::countl_zero(not_digits | 0xFFFF) / 8 * 8;
  const std::uint64_t before = tail << digit_bits >> 48;
  return digit_bits > 0 && (before >> 8 == '#' || before == (':' << 8 | ')'));
}

// Returns how many lines it took to get past the last that was not a clean name.
std::size_t read_lines(const File& file, Names& names) {
  names = Names(read_text(file));
  const std::string_view text = names.text();
  std::vector<std::uint32_t> ends;
  ends.reserve(std::min(text.size() / 32, limits::units));
  scan::find_newlines(text, 2 * limits::units, ends);
  check_size(0, ends.size() / 2 + ends.size() % 2, file.path(), ends.size());
  ends.push_back(static_cast<std::uint32_t>(text.size()));
  names.reserve(ends.size());
  std::size_t doubtful = 0;
  std::size_t begin = 0;
  for (const std::uint32_t end : ends) {
    std::string_view line(text.data() + begin, end - begin);
    begin = end + 1;
    if (line.size() > limits::line_bytes) {
      throw InputError(file.path(), line_at(text, end),
                       fmt::format("the line is past the limit of {} MiB", limits::line_bytes >> 20));
    }
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (is_clean_name(line)) {
      names.add_slice(line);
    } else if (!is_empty_row(line)) {
      names.add_slice(unquote(line.substr(0, line.find_last_not_of(" \t\r,;") + 1)));
      doubtful = names.size();
    }
  }
  return doubtful;
}

// How many lines come before the first unit: a header, and any title above it.
std::size_t count_header_lines(const Names& lines) {
  for (std::size_t line = 0; line < std::min(lines.size(), most_title_lines + 1); ++line) {
    if (is_one_of(first_field(lines[line]), {"name", "component"})) return line + 1;
  }
  return 0;
}

// By default GZoltar 1.6 ends each row with scores, which may have decimal commas.
std::string_view without_scores(std::string_view row) {
  const std::size_t hash = row.rfind('#');
  const std::size_t end = hash == none ? none : row.find_first_not_of("0123456789\"", hash + 1);
  return end != none && end > hash + 1 && contains(separators, row.substr(end, 1)) ? unquote(row.substr(0, end)) : row;
}

// Where FLITSR's marks begin: after the first `:digits` that follows the method or class.
std::size_t find_marks(std::string_view name) {
  if (is_clean_name(name)) return none;
  std::size_t colon = name.find("):");
  if (colon != none) {
    ++colon;
  } else if (contains(name, "$")) {
    colon = name.find(':');
  }
  const std::size_t end = colon == none ? none : name.find_first_not_of("0123456789", colon + 1);
  return end != none && end > colon + 1 && name[end] == ':' ? end : none;
}

struct TestRow {
  std::string_view name;
  bool failed;
};

// Nothing is quoted, so the name ends at the first outcome that is followed by a runtime or by nothing.
std::optional<TestRow> split_test_row(std::string_view row) {
  const auto field_end = [&](std::size_t from) {
    // find_any() is not used here, since it would search the rest of the row again for each field.
    const auto is_separator = [](char c) { return c == ',' || c == ';' || c == '\t'; };
    return static_cast<std::size_t>(std::find_if(row.begin() + from, row.end(), is_separator) - row.begin());
  };
  for (std::size_t at = field_end(0); at < row.size();) {
    const std::size_t end = field_end(at + 1);
    const std::string_view word = unquote(row.substr(at + 1, end - at - 1));
    if (const auto failed = outcome_word(word); failed && word.size() > 3) {
      const std::string_view runtime =
          end == row.size() ? "" : unquote(row.substr(end + 1, field_end(end + 1) - end - 1));
      if (all_digits(runtime) || runtime.find_first_not_of("0123456789.eE+- ") == none)
        return TestRow{unquote(row.substr(0, at)), *failed};
    }
    at = end;
  }
  return std::nullopt;
}

}  // namespace

void read_spectra(const File& file, Version& version) {
  Names& units = version.units;
  const std::size_t doubtful = read_lines(file, units);
  const std::size_t header = count_header_lines(units);
  units.drop_first(header);
  check_size(0, units.size(), file.path(), units.size());
  const bool scored = units.size() > 0 && without_scores(units[0]) != units[0];
  FaultMarks marks;
  for (std::size_t unit = 0; unit + header < doubtful; ++unit) {
    if (scored) units.replace(unit, without_scores(units[unit]));
    const std::size_t start = find_marks(units[unit]);
    if (start == none) continue;
    for (const std::string_view id : split(units[unit].substr(start + 1), ':')) marks.mark(unit, id);
    units.replace(unit, units[unit].substr(0, start));
  }
  version.faults = marks.faults();
}

void read_tests(const File& file, const File& matrix, Version& version, bool with_failures) {
  TextStream stream(file);
  Names bare_names;  // lines with no outcome: a name broken by a line end, or a list of names alone
  std::string broken;
  std::size_t first_bare = 0;
  const bool outcomes_here = version.failed.empty();
  std::optional<InputError> disagreement;
  while (const auto line = stream.next_line()) {
    if (is_empty_row(*line)) continue;
    check_size(version.tests.size() + bare_names.size(), 0, stream.path(), stream.line());
    const auto row = split_test_row(*line);
    if (!row && version.tests.size() == 0 && bare_names.size() <= most_title_lines &&
        is_one_of(first_field(*line), {"name", "test"})) {
      bare_names = {};
      broken.clear();
      first_bare = 0;
    } else if (!row) {
      bare_names.add(unquote(*line));
      (broken += *line) += '\n';
      if (first_bare == 0) first_bare = stream.line();
    } else {
      const std::size_t test = version.tests.size();
      version.tests.add(broken += row->name);
      if (with_failures && row->failed) add_failure(version, broken, *line, file.name);
      broken.clear();
      if (outcomes_here) version.failed.push_back(row->failed ? 1 : 0);
      if (disagreement || test >= version.failed.size() || row->failed == (version.failed[test] != 0)) continue;
      disagreement.emplace(
          stream.path(), stream.line(),
          fmt::format("{} {} here, but {} in row {} of {}", quote(row->name), row->failed ? "fails" : "passes",
                      row->failed ? "passes" : "fails", test + 1, matrix.name));
    }
  }
  const std::size_t rows = version.covered.rows();
  if (outcomes_here) version.read_summary.outcomes_from = file.name;
  // GZoltar 1.6 is given the test classes in a file of this name.
  if (version.tests.size() == 0 && bare_names.size() != rows && broken.find_first_of(",;#") == none) {
    version.read_summary.assume(
        fmt::format("{} lists test classes and not the {} rows, and was passed over", file.name, rows));
    return;
  }
  if (version.tests.size() == 0 && bare_names.size() == rows && !contains(broken, ","))
    version.tests = std::move(bare_names);
  if (version.tests.size() < rows && first_bare != 0)
    throw InputError(stream.path(), first_bare, "expected name,PASS or name,FAIL");
  if (version.tests.size() != rows) {
    stream.fail(fmt::format("it lists {}, but {} has {}", counted(version.tests.size(), "test"), matrix.name,
                            counted(rows, "row")));
  }
  if (disagreement) throw InputError(*disagreement);
}

}  // namespace doric
