#include "io/formats/table_layout.hpp"

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/formats/outcome.hpp"
#include "io/text/csv.hpp"

namespace doric {
namespace {

constexpr std::size_t sample_rows = 24;
constexpr std::size_t sample_fields = 400'000;
constexpr std::size_t most_leading_rows = 8;

struct Record {
  std::size_t number;               // among all records, the empty ones too
  std::vector<std::string> fields;  // trimmed, and without the empty ones at the end
};

bool is_cell(const std::string& field) { return table_cell(field).has_value(); }
bool is_outcome(const std::string& field) { return outcome_word(field) || outcome_digit(field); }

std::vector<Record> sample(const File& file, char separator) {
  std::vector<Record> records;
  TextStream stream(file);
  CsvReader reader(stream, separator);
  std::size_t fields = 0;
  for (std::size_t number = 0; records.size() < sample_rows && (fields < sample_fields || records.size() < 4);
       ++number) {
    try {
      if (!reader.next()) break;
    } catch (const InputError&) {
      if (records.empty()) throw;
      break;  // reading the table in earnest will meet this again
    }
    if (is_empty_record(reader.fields())) continue;
    Record& record = records.emplace_back(Record{number, {}});
    for (const std::string_view field : reader.fields()) record.fields.emplace_back(trim(field));
    while (record.fields.back().empty()) record.fields.pop_back();
    fields += record.fields.size();
  }
  return records;
}

// As pandas names columns that have no names: 0, 1, 2 and so on.
bool counts_up(const std::vector<std::string>& fields) {
  const std::size_t first = fields[0].empty() ? 1 : 0;
  const auto start = parse_number<std::size_t>(fields[first]);
  if (!start || *start > 1 || fields.size() < first + 3) return false;
  for (std::size_t index = first; index < fields.size(); ++index) {
    if (parse_number<std::size_t>(fields[index]) != *start + index - first) return false;
  }
  return true;
}

// The column that this record names as the outcome's, if it is a header.
std::optional<std::size_t> named_outcome(std::span<const Record> records) {
  const std::vector<std::string>& fields = records[0].fields;
  if (fields.size() < 2) return std::nullopt;
  for (const std::string_view name : {"outcome", "result", "verdict", "status", "error"}) {
    const auto found = std::find_if(fields.rbegin(), fields.rend(),
                                    [&](const std::string& field) { return is_one_of(field, {name}); });
    if (found == fields.rend()) continue;
    const auto column = static_cast<std::size_t>(fields.rend() - found - 1);
    // "error" is also an outcome, so a row of cells that ends in it is a test, unless digits follow below.
    const bool cells =
        name == "error" && column > 0 && std::all_of(fields.begin() + (column > 1 ? 1 : 0), found.base() - 1, is_cell);
    const bool digits_below =
        records.size() > 1 && column < records[1].fields.size() && outcome_digit(records[1].fields[column]);
    if (!cells || digits_below) return column;
  }
  return std::nullopt;
}

// Damaged rows count too, so that they are reported and never skipped as titles.
bool looks_like_data(const std::vector<std::string>& fields) {
  if (fields.size() < 2 || counts_up(fields)) return false;
  if (outcome_word(fields.back())) return true;
  const auto bits =
      std::ranges::count_if(fields, [](const std::string& field) { return outcome_digit(field).has_value(); });
  return 2 * static_cast<std::size_t>(bits) + 1 >= fields.size() && (bits > 1 || outcome_digit(fields.back()));
}

bool names_tests(std::string_view heading) {
  std::string word = lower(heading);
  std::erase_if(word, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  return is_one_of(word, {"", "#", "test", "tests", "name", "id", "case", "index", "tc", "testname", "testid",
                          "testcase", "testno", "unnamed:0"});
}

// Names come first, perhaps after pandas' index. Elsewhere, only a column of text that is headed as such is no unit.
void assign_columns(TableLayout& layout, std::span<const Record> rows) {
  for (std::size_t column = 0; column < layout.width; ++column) {
    if (column == layout.outcome_column) continue;
    const std::string_view heading = layout.header.empty() ? std::string_view("u") : layout.header[column];
    const bool leading = layout.cell_columns.empty();
    const auto is_text = [&] {
      const auto texts = std::ranges::count_if(
          rows, [&](const Record& row) { return column < row.fields.size() && !is_cell(row.fields[column]); });
      return 2 * static_cast<std::size_t>(texts) > rows.size();
    };
    const bool names = leading ? names_tests(heading) || (!layout.name_column && is_text())
                               : !heading.empty() && names_tests(heading) && is_text();
    if (names && layout.width > 2) {
      layout.name_column = column;
    } else if (!is_one_of(heading, {"note", "notes", "comment", "comments", "remarks"})) {
      layout.cell_columns.push_back(column);
    }
  }
}

// Result tables and lists of tests have outcomes too, but no columns of coverage.
bool is_convincing(const TableLayout& layout, std::span<const Record> rows, bool outcome_named) {
  if (!layout.header.empty() && std::ranges::any_of(layout.header, [](const std::string& heading) {
        return is_one_of(heading,
                         {"runtime", "runtime(ns)", "duration", "time", "stacktrace", "score", "suspiciousness"});
      })) {
    return false;
  }
  const auto good = std::ranges::count_if(rows, [&](const Record& row) {
    const std::string& outcome = row.fields[std::min(layout.outcome_column, row.fields.size() - 1)];
    const bool plain_to_see = outcome_named || outcome_word(outcome);
    const auto cells = static_cast<std::size_t>(std::ranges::count_if(layout.cell_columns, [&](std::size_t column) {
      return column >= row.fields.size() || row.fields[column].empty() ||
             (plain_to_see ? is_cell(row.fields[column]) : outcome_digit(row.fields[column]).has_value());
    }));
    // A damaged table must be reported, so a clear outcome makes up for some bad cells.
    return cells > 0 && is_outcome(outcome) && (plain_to_see ? 2 * cells : cells) >= layout.cell_columns.size();
  });
  return good > 0 && 2 * static_cast<std::size_t>(good) >= rows.size();
}

std::optional<TableLayout> lay_out(std::span<const Record> records, char separator) {
  for (std::size_t index = 0; index < std::min(records.size(), most_leading_rows); ++index) {
    const auto named = named_outcome(records.subspan(index));
    if (!named && !looks_like_data(records[index].fields)) continue;
    const std::span<const Record> rows = records.subspan(named ? index + 1 : index);
    // A title may hold the word "result", but the rows below it are then of another width.
    if (named && !rows.empty() && named_outcome(rows)) continue;

    TableLayout layout;
    layout.separator = separator;
    layout.records_before_data = named ? records[index].number + 1 : records[index].number;
    layout.width = records[index].fields.size();
    const std::size_t above = index > 0 ? records[index - 1].fields.size() : 0;
    const bool header_above =
        !named && above > 1 && (separator == ' ' ? above == layout.width : 2 * above >= layout.width);
    if (named || header_above) layout.header = records[named ? index : index - 1].fields;
    if (header_above) layout.width = above + (above + 1 == layout.width && !names_tests(layout.header[0]) ? 1 : 0);
    if (header_above && above < layout.width)
      layout.header.insert(is_cell(rows[0].fields[0]) ? layout.header.end() : layout.header.begin(), "");
    layout.titled = layout.header.empty() && index > 0 && !records[0].fields[0].starts_with("sep=");
    layout.outcome_column = named.value_or(layout.width - 1);
    assign_columns(layout, rows);
    layout.convincing = is_convincing(layout, rows, named.has_value());
    return layout;
  }
  return std::nullopt;
}

}  // namespace

std::optional<bool> table_cell(std::string_view text) {
  if (text.size() == 1 && is_digit(text[0])) return text[0] != '0';
  text = trim(text);
  if (text.empty() || is_one_of(text, {"false"})) return false;
  if (is_one_of(text, {"true"})) return true;
  // Only the sign and whether it is 0 matter, so decimal commas and thousands separators cannot mislead.
  const bool negative = text[0] == '-';
  if (negative || text[0] == '+') text.remove_prefix(1);
  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  std::string_view exponent = text.substr(std::min(mantissa.size() + 1, text.size()));
  if (exponent.starts_with('-') || exponent.starts_with('+')) exponent.remove_prefix(1);
  if (mantissa.find_first_not_of("0123456789.,") != std::string_view::npos || std::ranges::none_of(mantissa, is_digit))
    return std::nullopt;
  if (mantissa.size() < text.size() && !all_digits(exponent)) return std::nullopt;
  return !negative && mantissa.find_first_of("123456789") != std::string_view::npos;
}

bool is_empty_record(std::span<const std::string_view> fields) {
  return std::ranges::all_of(fields, [](std::string_view field) { return trim(field).empty(); });
}

std::optional<TableLayout> detect_table_layout(const File& file) {
  std::optional<TableLayout> best;
  // Commas come late, since they also stand in decimals and in names.
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    if (separator != ',' && !contains(TextStream(file).peek(1 << 16), {&separator, 1})) continue;
    const std::optional<TableLayout> layout = lay_out(sample(file, separator), separator);
    if (layout && layout->convincing) return layout;
    if (layout && !best) best = layout;
  }
  return best;
}

}  // namespace doric
