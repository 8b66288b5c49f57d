#include "io/table/table_layout.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/files/csv.hpp"
#include "io/table/table_cells.hpp"

namespace doric {
namespace {

constexpr std::size_t sample_rows = 24;
constexpr std::size_t sample_fields = 400'000;
constexpr std::size_t most_leading_rows = 8;

struct Record {
  std::size_t number;               // among all records, the empty ones too
  std::vector<std::string> fields;  // trimmed, and without the empty ones at the end

  std::string_view at(std::size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : "";
  }
};
using Rows = std::span<const Record>;

bool is_cell(std::string_view field) { return table_cell(field).has_value(); }
bool is_text(std::string_view field) { return !is_cell(field); }
bool is_outcome(std::string_view field) { return verdict_word(field) || outcome_digit(field); }
bool is_digit_cell(std::string_view field) { return outcome_digit(field).has_value(); }
bool is_mark(std::string_view field) {
  return outcome_digit(field) || (!field.empty() && !is_digit(field.back()) && is_cell(field));
}
// A dash is also a cell that is not covered.
bool is_clear_outcome(std::string_view field) { return verdict_word(field) && !is_cell(field); }

template <class Test>
std::size_t count_in(Rows rows, std::size_t column, Test test) {
  return static_cast<std::size_t>(std::ranges::count_if(rows, [&](const Record& row) { return test(row.at(column)); }));
}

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

// Returns whether the fields count up, as pandas names columns that have no names: 0, 1, 2 and so on.
bool counts_up(const std::vector<std::string>& fields) {
  const std::size_t first = fields[0].empty() ? 1 : 0;
  const auto start = parse_number<std::size_t>(fields[first]);
  if (!start || *start > 1 || fields.size() < first + 3) return false;
  for (std::size_t index = first; index < fields.size(); ++index) {
    if (parse_number<std::size_t>(fields[index]) != *start + index - first) return false;
  }
  return true;
}

// Returns whether a heading of this record names the outcomes. A row of cells may end in such a word too.
bool is_header(Rows records) {
  const std::vector<std::string>& fields = records[0].fields;
  const auto found = std::find_if(fields.rbegin(), fields.rend(), heads_outcomes);
  if (fields.size() < 2 || found == fields.rend()) return false;
  const auto column = static_cast<std::size_t>(fields.rend() - found - 1);
  if (records.size() > 1 && outcome_digit(records[1].at(column)) && verdict_word(*found)) return true;
  const auto cells = static_cast<std::size_t>(
      std::ranges::count_if(fields, [](const std::string& field) { return !field.empty() && is_mark(field); }));
  const auto blanks = static_cast<std::size_t>(std::ranges::count(fields, ""));
  const bool numbers = column > 0 && std::all_of(fields.begin() + (column > 1 ? 1 : 0), found.base() - 1, is_cell);
  const bool is_data = numbers || (cells > 0 && 2 * (cells + blanks) + 2 >= fields.size());
  return !verdict_word(*found) || !is_data;
}

// Damaged rows count too, so that they are reported and never skipped as titles.
bool looks_like_data(const std::vector<std::string>& fields) {
  if (fields.size() < 2 || counts_up(fields)) return false;
  if (outcome_word(fields.back())) return true;
  const bool headings = names_tests(fields[0]) && !fields[0].empty();
  const auto digits = static_cast<std::size_t>(std::ranges::count_if(fields, is_digit_cell));
  // Units may be called x and y.
  if (digits == 0 && (headings || std::count_if(fields.begin() + 1, fields.end(), [](const std::string& field) {
                                    return is_text(field) && !verdict_word(field);
                                  }) > 0))
    return false;
  const auto cells = static_cast<std::size_t>(std::ranges::count_if(
      fields, [&](const std::string& field) { return is_cell(field) && (!field.empty() || digits == 0); }));
  return digits == 0                       ? cells + 2 >= fields.size() && cells > 0
         : 2 * digits + 1 >= fields.size() ? digits > 1 || outcome_digit(fields.back())
                                           : !headings && cells + 2 >= fields.size() && fields.size() > 3;
}

// Words outrank headings, since a unit may be called `status`; and the usual headings outrank the others.
void find_outcome_column(TableLayout& layout, Rows rows) {
  int best = 0;
  layout.outcome_column = layout.width - 1;
  for (std::size_t column = 0; column < layout.width; ++column) {
    const std::string heading = heading_key(layout.heading(column));
    const bool outcomes = 2 * count_in(rows, column, is_outcome) > rows.size();
    const bool last = column + 1 == layout.width;
    const bool signs = last && count_in(rows, column, [](std::string_view field) {
                                 return outcome_word(field).has_value();
                               }) == rows.size();
    const bool words = outcomes && (signs || (count_in(rows, column, is_clear_outcome) > 0 &&
                                              !names_tests(layout.header.empty() ? "u" : heading)));
    const int by_heading = !heads_outcomes(heading)                              ? 0
                           : heading == "outcome"                                ? 4
                           : is_one_of(heading, {"result", "verdict", "status"}) ? 3
                                                                                 : 2;
    const int rank = (words ? 8 : 0) + (outcomes || by_heading > 2 ? by_heading : 0);
    if (rank == 0 || rank < best) continue;
    best = rank;
    layout.outcome_column = column;
    layout.outcomes_are_words = words;
  }
  layout.outcome_is_known = best > 0;
}

// Returns whether the column numbers its rows, as pandas' index does.
bool is_index(Rows rows, std::size_t column) {
  std::set<std::string_view> seen;
  return std::ranges::all_of(
      rows, [&](const Record& row) { return all_digits(row.at(column)) && seen.insert(row.at(column)).second; });
}

// A heading that suggests no unit is believed unless the cells below it are all marks.
void assign_column(TableLayout& layout, Rows rows, std::size_t column) {
  const bool headed = !layout.header.empty();
  const std::string heading = layout.heading(column);
  const bool leading = layout.cell_columns.empty();
  const std::size_t texts = count_in(rows, column, is_text);
  const std::size_t blanks = count_in(rows, column, [](std::string_view field) { return field.empty(); });
  const std::size_t marks = count_in(rows, column, is_mark);
  const bool naming = headed && names_tests(heading) && (leading || !heading.empty());
  const bool describing = headed && describes_tests(heading);
  const bool text = 2 * texts > rows.size();
  const bool numbering = naming && leading && !layout.name_column && is_index(rows, column);
  const bool room = layout.width > 2 || !layout.outcome_is_known;

  if (room && (numbering || (naming && (text || (leading && !layout.name_column && marks < rows.size()))) ||
               (leading && text && !describing && (!layout.name_column || is_index(rows, *layout.name_column))))) {
    layout.name_column = column;
  } else if ((naming || describing) && (marks == 0 || marks + blanks < rows.size())) {
    layout.other_columns.push_back(quote(heading));
    if (texts == 0 && !is_index(rows, column) && count_in(rows, column, all_digits) == rows.size())
      layout.doubtful_columns.push_back(quote(heading) + " is not taken for a unit");
  } else if (headed && texts > 0 && texts + blanks == rows.size() && rows.size() > 1 &&
             (!leading || layout.name_column)) {
    layout.other_columns.push_back(quote(heading));
    layout.doubtful_columns.push_back(quote(heading) + " holds text, and is not taken for a unit");
  } else {
    if (naming || describing) layout.doubtful_columns.push_back(quote(heading) + " is taken for a unit");
    layout.cell_columns.push_back(column);
  }
}

// Result tables and lists of tests have outcomes too, but no columns of coverage.
void judge(TableLayout& layout, Rows rows) {
  std::size_t good = 0;
  std::size_t sound = 0;
  for (const Record& row : rows) {
    const std::string_view outcome = row.at(std::min(layout.outcome_column, row.fields.size() - 1));
    const bool plain_to_see = layout.outcome_is_known || outcome_word(outcome);
    const auto cells = static_cast<std::size_t>(std::ranges::count_if(layout.cell_columns, [&](std::size_t column) {
      return row.at(column).empty() || (plain_to_see ? is_cell(row.at(column)) : is_mark(row.at(column)));
    }));
    const bool usable = cells > 0 && (is_outcome(outcome) || (!plain_to_see && is_mark(outcome)));
    // A damaged table must be reported, so a clear outcome makes up for some bad cells.
    good += usable && (plain_to_see ? 2 * cells : cells) >= layout.cell_columns.size() ? 1 : 0;
    sound += usable && cells == layout.cell_columns.size() && row.fields.size() == layout.width ? 1 : 0;
  }
  layout.holds_scores = std::ranges::any_of(layout.header, heads_scores) && !layout.outcome_is_known;
  const bool lists_tests = !layout.header.empty() && std::ranges::all_of(layout.cell_columns, [&](std::size_t column) {
    return describes_tests(layout.heading(column));
  });
  const bool lists_versions =
      layout.name_column && is_one_of(heading_key(layout.heading(*layout.name_column)), {"version", "project", "bug"});
  layout.convincing = good > 0 && 2 * good >= rows.size() && !layout.holds_scores && !lists_tests && !lists_versions;
  layout.regular = sound == rows.size() && rows.size() > 1;
}

// Its first field is its heading, if that is not an outcome itself.
bool is_outcome_row(const Record& row) {
  const auto rest = std::span(row.fields).subspan(1);
  return rest.size() > 1 && std::ranges::all_of(rest, is_outcome) &&
         (std::ranges::count_if(rest, is_clear_outcome) > 1 ||
          (heads_outcomes(row.fields[0]) && !verdict_word(row.fields[0])));
}

std::optional<TableLayout> lay_out(Rows records, char separator) {
  for (std::size_t index = 0; index < std::min(records.size(), most_leading_rows); ++index) {
    const bool outcome_row = is_outcome_row(records[index]);
    const bool named = !outcome_row && is_header(records.subspan(index));
    if (!named && !outcome_row && !looks_like_data(records[index].fields)) continue;
    const Rows rows = records.subspan(named ? index + 1 : index);
    // A title may hold the word "result", but a wider header follows it then.
    if (named && !rows.empty() && rows[0].fields.size() > records[index].fields.size() && is_header(rows)) continue;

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
    find_outcome_column(layout, rows);
    for (std::size_t column = 0; column < layout.width; ++column) {
      if (column != layout.outcome_column) assign_column(layout, rows, column);
    }
    for (const Record& row : rows) {
      if (layout.name_column) layout.some_names.emplace_back(row.at(*layout.name_column));
    }
    judge(layout, rows);
    layout.has_outcome_row = std::ranges::any_of(rows, is_outcome_row);
    layout.convincing = layout.convincing || layout.has_outcome_row;
    return layout;
  }
  // Scores are no cells of 0 and 1, so no row may have looked like data.
  if (records.empty() || records[0].fields.size() < 2 || std::ranges::none_of(records[0].fields, heads_scores))
    return std::nullopt;
  TableLayout scores;
  scores.holds_scores = true;
  return scores;
}

}  // namespace

void move_outcome_column(TableLayout& layout, std::size_t column) {
  const std::size_t former = std::exchange(layout.outcome_column, column);
  if (former != column && layout.outcome_is_known && layout.outcomes_are_words) {
    layout.other_columns.push_back(quote(layout.heading(former)));
  } else if (former != column) {
    layout.cell_columns.insert(std::ranges::lower_bound(layout.cell_columns, former), former);
  }
  std::erase(layout.cell_columns, column);
  std::erase(layout.other_columns, quote(layout.heading(column)));
  std::erase_if(layout.doubtful_columns,
                [&](const std::string& doubt) { return doubt.starts_with(quote(layout.heading(column))); });
  if (layout.name_column == column) layout.name_column.reset();
  layout.outcome_is_known = true;
}

std::optional<TableLayout> detect_table_layout(const File& file) {
  std::optional<TableLayout> best;
  // Commas come late, since they also stand in decimals and in names.
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    if (separator != ',' && !contains(TextStream(file).peek(1 << 17).substr(0, 1 << 17), {&separator, 1})) continue;
    const std::optional<TableLayout> layout = lay_out(sample(file, separator), separator);
    if (layout && layout->convincing) return layout;
    if (layout && !best) best = layout;
  }
  return best;
}

}  // namespace doric
