// Plain tables, as CSV, TSV or a spreadsheet: a row for each test and a column for each unit, or the other way round.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/format.hpp"
#include "io/files/csv.hpp"
#include "io/model/reshape.hpp"
#include "io/names/location.hpp"
#include "io/outcomes/name_match.hpp"
#include "io/outcomes/outcomes.hpp"
#include "io/table/roles.hpp"
#include "io/table/spreadsheet.hpp"
#include "io/table/table_cells.hpp"
#include "io/table/table_layout.hpp"

namespace doric {
namespace {

// Returns whether the outcomes name most of these.
bool are_tests(std::span<const std::string> names, const TestOutcomes* outcomes) {
  if (outcomes == nullptr || outcomes->by_position()) return false;
  Names tests;
  for (const std::string& name : names) tests.add(unguard(name));
  const auto found = static_cast<std::size_t>(std::ranges::count(match_names(tests, {}, *outcomes).used, true));
  return found > 0 && (outcomes->others_pass || 2 * found >= std::min(names.size(), outcomes->tests.size()));
}

// Returns whether the name is one such as `t1`, `TC4` or `test_add`.
bool is_named_like_test(std::string_view name) {
  const std::string key = heading_key(name);
  return key.starts_with("test") ||
         (key.starts_with('t') && all_digits(std::string_view(key).substr(key.starts_with("tc") ? 2 : 1)));
}

bool is_place_in_source(std::string_view name) { return trailing_line(name) != 0; }

template <class Test>
bool most_are(std::span<const std::string> names, Test test) {
  return 2 * static_cast<std::size_t>(std::ranges::count_if(names, test)) > names.size();
}

class TableReader {
 public:
  TableReader(const File& file, TableLayout layout, const ReadHints& hints)
      : file_(file), layout_(std::move(layout)), hints_(hints) {}

  Version read() {
    if (layout_.titled) version_.note(WarningKind::skipped_title, file_.path() + ":1");
    hints_.table.coverage_columns.empty() && has_tests_in_columns() ? read_by_unit() : read_by_test();
    if (version_.covered.rows() == 0) throw InputError(file_.path(), 1, "the table has no rows of tests that ran");
    return std::move(version_);
  }

 private:
  // `going_on` is read before each row, so that the visitor can end the loop.
  template <class Visit>
  void for_each_row(Visit visit, const bool& going_on = true) const {
    TextStream stream(file_);
    CsvReader reader(stream, layout_.separator);
    for (std::size_t record = 0; going_on && reader.next(); ++record) {
      const std::span<const std::string_view> fields = reader.fields();
      if (record < layout_.records_before_data || is_empty_record(fields)) continue;
      check_size(record - layout_.records_before_data + 1, layout_.width, stream.path(), stream.line());
      if (fields.size() < layout_.width || !is_empty_record(fields.subspan(layout_.width))) {
        reader.fail(fmt::format("the row has {}, but the {} has {}", counted(fields.size(), "field"),
                                layout_.header.empty() ? "first row" : "header", layout_.width));
      }
      visit(reader, fields);
    }
  }

  static bool is_covered(const CsvReader& reader, std::size_t column) {
    const auto covered = table_cell(reader.fields()[column]);
    if (!covered)
      reader.fail(fmt::format("expected a number or a mark in column {}, but found {}", column + 1,
                              quote(reader.fields()[column])));
    return *covered;
  }

  // The row of outcomes may lie beyond the rows that the layout saw.
  bool has_tests_in_columns() const {
    if (hints_.table.rows != TableOptions::Rows::unknown) return hints_.table.rows == TableOptions::Rows::units;
    if (named_column()) return false;
    if (layout_.has_outcome_row) return true;
    if (layout_.outcome_is_known || layout_.name_column != 0) return false;
    if (names_units(layout_.heading(0)) || are_tests(layout_.header, hints_.outcomes())) return true;
    const auto headings = std::span(layout_.header).subspan(layout_.header.empty() ? 0 : 1);
    if (most_are(layout_.some_names, is_place_in_source) && !most_are(headings, is_place_in_source) &&
        !names_tests(layout_.heading(0).empty() ? "u" : layout_.heading(0)))
      return true;
    if (most_are(headings, is_named_like_test) && !most_are(layout_.some_names, is_named_like_test) &&
        !names_tests(layout_.heading(0).empty() ? "u" : layout_.heading(0)))
      return true;
    bool found = false;
    for_each_row([&](const CsvReader&, auto fields) {
      found = found || heads_outcomes(trim(fields[0])) || is_named_by_user(trim(fields[0]));
    });
    return found;
  }

  bool is_named_by_user(std::string_view heading) const {
    return !heading.empty() && lower(heading) == lower(hints_.table.outcome_column);
  }

  // The column that --outcome-column means. A heading comes before a number.
  std::optional<std::size_t> named_column() const {
    const auto found =
        std::ranges::find_if(layout_.header, [&](const std::string& heading) { return is_named_by_user(heading); });
    if (found != layout_.header.end()) return found - layout_.header.begin();
    const auto number = parse_number<std::size_t>(hints_.table.outcome_column);
    return number && *number >= 1 && *number <= layout_.width ? std::optional(*number - 1) : std::nullopt;
  }

  [[noreturn]] void refuse_named_column(std::string_view what) const {
    throw InputError(
        file_.path(), 1,
        fmt::format("the table has no {} {} for the outcomes{}", what, quote(hints_.table.outcome_column),
                    suggestion(hints_.table.outcome_column, {layout_.header.begin(), layout_.header.end()})));
  }

  // Outcomes in another file come before the last column, unless that is plainly one of outcomes.
  bool has_outcomes_apart() const {
    if (layout_.outcome_is_known) return false;
    const TestOutcomes* outcomes = hints_.outcomes();
    if (outcomes == nullptr) return false;
    if (hints_.outcomes_given || outcomes->by_position()) return true;
    // JUnit XML has no order of its own, so it can serve only by name.
    if (!layout_.name_column) return !outcomes->others_pass && File::on_disk(outcomes->path).extension() != ".xml";
    std::vector<std::string> names;
    for_each_row([&](const CsvReader&, auto fields) { names.emplace_back(trim(fields[*layout_.name_column])); });
    return are_tests(names, outcomes);
  }

  // What else the user could say, if the last column is only taken for the outcomes.
  std::string other_ways() const {
    return fmt::format(
        "; otherwise name another column with --outcome-column, or another file with --outcomes{}",
        hints_.table.rows == TableOptions::Rows::unknown ? ", and give --rows units if each row is a unit" : "");
  }

  OutcomeColumn outcomes_under(std::string_view heading, const std::string& place, bool is_certain) {
    const FailingDigit implied = hints_.failing ? std::nullopt : failing_digit_under(heading);
    version_.read_summary.outcomes_from = place;
    if (implied) implication_ = fmt::format("under {}, {} is a failure", quote(heading), *implied);
    return {implied ? implied : hints_.failing,
            is_certain ? "the outcomes are digits: "
                       : fmt::format("if {}{} holds the outcomes, ", place, heading.empty() ? "" : ","),
            is_certain ? "" : other_ways()};
  }

  void finish_outcomes(const OutcomeColumn& outcomes, const std::vector<Verdict>& verdicts) {
    std::vector<bool> ran;
    for (const Verdict verdict : verdicts) {
      version_.failed.push_back(verdict == Verdict::failed ? 1 : 0);
      ran.push_back(verdict != Verdict::not_run);
    }
    keep_tests(version_, ran);
    version_.failing_digit = outcomes.digit_used();
    if (version_.failing_digit && !implication_.empty()) version_.read_summary.assume(implication_);
  }

  void apply_users_columns() {
    Fields headings = layout_.header;
    headings.resize(layout_.width);
    const Layout said = layout_by_user(file_.path(), "coverage", hints_.table.coverage_columns, std::move(headings));
    if (const auto column = said[Role::outcome]) move_outcome_column(layout_, *column);
    for (const Role role : {Role::test, Role::other}) {
      if (said[role]) std::erase(layout_.cell_columns, *said[role]);
    }
    if (said[Role::test]) layout_.name_column = said[Role::test];
    if (!hints_.table.coverage_columns.empty()) version_.read_summary.assume("the columns are " + said.describe());
  }

  void read_by_test() {
    apply_users_columns();
    if (const auto column = named_column()) {
      move_outcome_column(layout_, *column);
    } else if (!hints_.table.outcome_column.empty()) {
      refuse_named_column("column");
    }
    const bool apart = has_outcomes_apart();
    if (apart) layout_.cell_columns.push_back(layout_.outcome_column);
    for (const std::size_t column : layout_.cell_columns) {
      const std::string heading = layout_.heading(column);
      version_.units.add(heading.empty() ? "u" + std::to_string(version_.units.size() + 1)
                                         : std::string(unguard(heading)));
    }
    if (!layout_.other_columns.empty())
      version_.read_summary.assume("these columns are not units: " + join(layout_.other_columns, ", "));

    const std::string heading = layout_.heading(layout_.outcome_column);
    const bool last = layout_.outcome_column + 1 == layout_.width;
    const std::string place = (last ? "the last column" : fmt::format("column {}", layout_.outcome_column + 1)) +
                              (heading.empty() ? "" : ", " + quote(heading));
    OutcomeColumn outcomes = outcomes_under(heading, place, layout_.outcome_is_known);
    if (!apart && !layout_.outcome_is_known && !heading.empty())
      layout_.doubtful_columns.push_back(quote(heading) +
                                         " is taken for the outcomes, unless --outcome-column names them");
    if (!layout_.doubtful_columns.empty())
      version_.note(WarningKind::doubtful_columns, join(layout_.doubtful_columns, "; "));

    version_.covered = BitMatrix(0, version_.units.size());
    std::vector<Verdict> verdicts;
    for_each_row([&](const CsvReader& reader, auto fields) {
      const std::span<std::uint64_t> row = version_.covered.add_row();
      std::size_t unit = 0;
      for (const std::size_t column : layout_.cell_columns) {
        row[unit / 64] |= std::uint64_t{is_covered(reader, column)} << (unit % 64);
        ++unit;
      }
      if (!apart) verdicts.push_back(outcomes.read(trim(fields[layout_.outcome_column]), reader));
      if (layout_.name_column) version_.tests.add(unguard(trim(fields[*layout_.name_column])));
    });
    if (!apart) refuse_dashes_as_outcomes();
    if (!apart) finish_outcomes(outcomes, verdicts);
  }

  // A dash is a failure in a column of outcomes, and a unit that is not covered among cells. A table uses it one way.
  void refuse_dashes_as_outcomes() const {
    if (named_column() || heads_outcomes(layout_.heading(layout_.outcome_column))) return;
    bool only_dashes = true;
    bool dash_among_cells = false;
    for_each_row([&](const CsvReader&,
                     auto fields) { only_dashes = only_dashes && trim(fields[layout_.outcome_column]) == "-"; },
                 only_dashes);
    if (!only_dashes) return;
    for_each_row([&](const CsvReader&, auto fields) {
      dash_among_cells = dash_among_cells || std::count(fields.begin(), fields.end(), "-") > 1;
    });
    if (dash_among_cells)
      throw InputError(file_.path(), 1,
                       "'-' stands both among the cells and in the last column, so that may hold no outcomes; if it "
                       "does, name it with --outcome-column");
  }

  void read_by_unit() {
    if (hints_.table.rows == TableOptions::Rows::unknown)
      version_.read_summary.assume(
          "the table has a row for each unit, and a column for each test, unless --rows says otherwise");
    // Units are named in the first column, unless that is all cells.
    const std::size_t first =
        layout_.cell_columns.empty() || layout_.cell_columns[0] > 0 || !layout_.header.empty() ? 1 : 0;
    for (std::size_t column = first; column < layout_.header.size(); ++column)
      version_.tests.add(unguard(layout_.header[column]));
    std::size_t row_number = layout_.header.empty() ? 0 : 1;
    BitMatrix by_unit(0, layout_.width - first);
    std::optional<OutcomeColumn> outcomes;
    std::vector<Verdict> verdicts;
    for_each_row([&](const CsvReader& reader, auto fields) {
      const std::string_view name = first == 0 ? "" : trim(fields[0]);
      const auto cells = fields.subspan(first, by_unit.columns());
      const bool words = std::ranges::any_of(
          cells, [](std::string_view cell) { return !table_cell(cell) && verdict_word(trim(cell)); });
      const bool guessed = words || (heads_outcomes(name) && !verdict_word(name)) ||
                           (failing_digit_under(name) && !hints_.outcomes_given);
      if (hints_.table.outcome_column.empty()
              ? guessed
              : is_named_by_user(name) || std::to_string(++row_number) == hints_.table.outcome_column) {
        if (outcomes) reader.fail("this is a second row of outcomes; rename it if it is a unit");
        outcomes = outcomes_under(name, "the row " + quote(name), true);
        for (const std::string_view cell : cells) verdicts.push_back(outcomes->read(trim(cell), reader));
        return;
      }
      version_.units.add(name.empty() ? "u" + std::to_string(version_.units.size() + 1) : std::string(unguard(name)));
      by_unit.add_row();
      for (std::size_t test = 0; test < cells.size(); ++test) {
        if (is_covered(reader, first + test)) by_unit.set(by_unit.rows() - 1, test);
      }
    });
    if (!outcomes && !hints_.table.outcome_column.empty()) refuse_named_column("row");
    check_size(by_unit.columns(), by_unit.rows(), file_.path(), 0);
    version_.covered = BitMatrix(by_unit.columns(), by_unit.rows());
    for (std::size_t unit = 0; unit < by_unit.rows(); ++unit)
      for_each_bit(by_unit.row(unit), [&](std::uint32_t test) { version_.covered.set(test, unit); });
    if (outcomes) finish_outcomes(*outcomes, verdicts);
  }

  const File& file_;
  TableLayout layout_;
  const ReadHints& hints_;
  Version version_;
  std::string implication_;
};

Reading read(const Input& input, const ReadHints& hints) {
  const std::optional<Sheet> sheet =
      is_spreadsheet(input.files[0]) ? std::optional(read_sheet(input.files[0])) : std::nullopt;
  const File& file = sheet ? sheet->text : input.files[0];
  std::optional<TableLayout> layout = detect_table_layout(file);
  if (!layout)
    throw InputError(file.path(), 1,
                     "no row looks like a test's: expected cells of 0 and 1, and an outcome such as pass or fail");
  if (layout->holds_scores)
    throw InputError(
        file.path(), 1,
        "this is a table of scores, and Doric needs coverage; 'doric eval --ranking' scores such a table beside it");
  Version version = TableReader(file, std::move(*layout), hints).read();
  version.read_summary.format = sheet ? "spreadsheet" : "table";
  if (sheet && !sheet->assumption.empty()) version.read_summary.assume(sheet->assumption);
  if (sheet && !sheet->uncomputed_cell.empty())
    version.note(WarningKind::uncomputed_formulas, sheet->uncomputed_cell + " holds 0: open the workbook and save it");
  return {std::move(version)};
}

std::optional<TableLayout> layout_of(const File& file) {
  return detect_table_layout(is_spreadsheet(file) ? read_sheet(file).text : file);
}

bool is_table(FolderFiles& folder_files, const File& file) {
  const bool by_name = is_one_of(file.extension(), {".csv", ".tsv", ".tab"}) || is_spreadsheet(file);
  const bool named = folder_files.is_named(file);
  // A fault list of its own shows that the file is meant to be a version, however damaged.
  if (by_name && (named || folder_files.faults_of(file) != nullptr)) return true;
  if (!by_name && !named && !is_one_of(file.extension(), {".txt", ".matrix", ".dat"})) return false;
  if (!named && (!may_hold_input(file) || is_outcome_list(file))) return false;
  if (named && (trim(folder_files.head(file)).starts_with('<') || trim(folder_files.head(file)).starts_with('{')))
    return false;
  try {
    const std::optional<TableLayout> layout = layout_of(file);
    // Logs and the like are text files too.
    return layout &&
           (named || (layout->convincing && (by_name || layout->regular || folder_files.faults_of(file) != nullptr)));
  } catch (const Error&) {
    return by_name || named;
  }
}

using FilesByStem = std::multimap<std::string, const File*>;

// The runners' logs and the tables of outcomes, whatever their names.
FilesByStem named_outcomes(FolderFiles& folder_files, std::span<const File* const> tables) {
  const std::set<const File*> taken(tables.begin(), tables.end());
  FilesByStem found;
  for (const File& file : folder_files.files()) {
    if (!taken.contains(&file) &&
        is_one_of(file.extension(), {"", ".txt", ".csv", ".tsv", ".log", ".out", ".tap", ".json"}) &&
        starts_like_named_outcomes(file, folder_files.head(file)) && !is_table(folder_files, file))
      found.emplace(file.stem(), &file);
  }
  return found;
}

// The report that is named like the table, or else the only report. One with a digit in its name is another version's.
const File* outcomes_for(const File& table, const FilesByStem& reports) {
  if (const auto own = reports.find(table.stem()); own != reports.end()) return own->second;
  const bool serves_all = reports.size() == 1 && std::ranges::none_of(reports.begin()->first, is_digit);
  return serves_all ? reports.begin()->second : nullptr;
}

// Returns whether the table lacks outcomes, and names its tests. Without those names, nothing shows that a report is
// its own.
bool needs_named_outcomes(const File& table) {
  try {
    const std::optional<TableLayout> layout = layout_of(table);
    return layout && layout->name_column && !layout->outcome_is_known && !layout->has_outcome_row;
  } catch (const Error&) {
    return false;  // reading the table reports this
  }
}

std::vector<Input> find(FolderFiles& folder_files) {
  std::vector<Input> inputs;
  std::optional<FilesByStem> reports;
  const auto tables = folder_files.take([&](const File& each) { return is_table(folder_files, each); });
  for (const File* file : tables) {
    Input& input = inputs.emplace_back(Input{&table_format, {*file}, {}, file->stem()});
    input.outcomes = folder_files.outcomes_of_matrix(*file, file->stem());
    if (!input.outcomes.empty()) continue;
    if (!reports) reports = named_outcomes(folder_files, tables);
    const File* report = outcomes_for(*file, *reports);
    if (report != nullptr && needs_named_outcomes(*file)) input.outcomes.push_back(*report);
  }
  return inputs;
}

// Any data of 0 and 1 looks like a table with digits for outcomes.
bool is_doubtful(const Input& input) {
  const std::optional<TableLayout> layout = layout_of(input.files[0]);
  return !layout || (!layout->outcome_is_known && !layout->has_outcome_row &&
                     (input.outcomes.empty() || input.outcomes[0].extension() == ".xml"));
}

}  // namespace

const Format table_format{find, read, is_doubtful};

}  // namespace doric
