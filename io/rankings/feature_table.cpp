#include "io/rankings/feature_table.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/table/table.hpp"

namespace doric {
namespace {

// Returns NaN for a cell that is empty, or says so as R, pandas or a spreadsheet does.
std::optional<double> parse_cell(std::string_view cell) {
  if (const auto number = parse_real(cell)) return number;
  if (const auto digit = outcome_digit(cell)) return *digit;
  return is_one_of(cell, {"", "na", "n/a", "#n/a", "<na>", "null", "none"}) ? std::optional<double>(NAN) : std::nullopt;
}

std::string_view cell_of(const Row& row, std::size_t column) {
  return column < row.fields.size() ? row.fields[column] : "";
}

Schema schema_of(const std::string& input, const std::string& columns) {
  Schema schema{input, Role::unit, {place_roles.begin(), place_roles.end()}, columns};
  schema.others.insert(schema.others.end(), {Role::version, Role::project, Role::column, Role::fault});
  schema.has_features = true;
  return schema;
}

// A column is text, and so no feature, if it has words and not one number.
std::vector<std::string> find_headings(const File& file, const Schema& schema) {
  struct Seen {
    bool number = false;
    bool word = false;
  };
  std::vector<Seen> seen;
  const Layout layout = read_table(file, schema, [&](const Row& row) {
    seen.resize(row.layout.headings.size());
    for (std::size_t column = 0; column < seen.size(); ++column) {
      if (seen[column].number) continue;
      const auto value = parse_cell(cell_of(row, column));
      seen[column] = {value && !std::isnan(*value), seen[column].word || !value};
    }
  });
  std::vector<std::string> headings;
  for (std::size_t column = 0; column < seen.size(); ++column) {
    const std::string& heading = layout.headings[column];
    if (std::ranges::count(layout.columns, column) == 0 && (seen[column].number || !seen[column].word) &&
        !is_heading_of("not-feature", heading) && !is_heading_of("fault", heading))
      headings.push_back(heading);
  }
  if (headings.empty())
    throw InputError(
        file.path(), 1,
        fmt::format("expected a header, and rows of units with a column of numbers (columns: {})", layout.describe()));
  return headings;
}

// `1,200` is a decimal only if the table has other numbers that show its commas to be decimal ones, and `1.200` is one
// unless it has.
class DecimalMarks {
 public:
  void note(std::string_view cell, std::size_t line) {
    const std::size_t mark = find_any(cell, ",.");
    if (mark == std::string_view::npos) return;
    const bool may_group =
        cell.size() - mark == 4 && mark > 0 && mark <= 4 && parse_number<int>(cell.substr(0, mark)).value_or(0) != 0;
    Doubt& doubt = cell[mark] == ',' ? comma_ : point_;
    if (may_group && doubt.cell.empty()) doubt = {std::string(cell), line};
    has_decimal_commas_ = has_decimal_commas_ || (!may_group && cell[mark] == ',');
  }

  void require_no_doubt(const std::string& path) const {
    const Doubt& doubt = has_decimal_commas_ ? point_ : comma_;
    if (!doubt.cell.empty())
      throw InputError(path, doubt.line,
                       quote(doubt.cell) +
                           " may be a decimal or have a separator of thousands: write numbers with a decimal point and "
                           "no separator");
  }

 private:
  struct Doubt {
    std::string cell;
    std::size_t line = 0;
  };

  Doubt comma_;
  Doubt point_;
  bool has_decimal_commas_ = false;
};

class FeatureReader {
 public:
  explicit FeatureReader(FeatureTable& table) : table_(table) {}

  void add(const Row& row) {
    if (places_.empty()) find_places(row.layout);
    std::string unit = row.unit();
    if (unit.empty()) row.fail("the row names no unit");
    cells_ += places_.size();
    if (cells_ > limits::feature_cells) row.fail(fmt::format("past the limit of {} numbers", limits::feature_cells));

    FeatureRows& rows = table_.by_version[row.version()];
    rows.width = places_.size();
    rows.units.push_back(std::move(unit));
    rows.unit_columns.push_back(parse_number<std::uint32_t>(row[Role::column]).value_or(0));
    for (const std::size_t column : places_) rows.values.push_back(number_in(row, column));
    if (marks_) rows.is_faulty.push_back(number_in(row, *marks_) > 0);
  }

  DecimalMarks decimal_marks;

 private:
  double number_in(const Row& row, std::size_t column) {
    const auto value = parse_cell(cell_of(row, column));
    if (!value)
      row.fail(fmt::format("expected a number under {}, but found {}", quote(row.layout.headings[column]),
                           quote(cell_of(row, column))));
    decimal_marks.note(cell_of(row, column), row.line);
    return *value;
  }

  void find_places(const Layout& layout) {
    const std::vector<std::string>& own = layout.headings;
    for (const std::string& heading : table_.headings) {
      const auto count = std::ranges::count(own, heading);
      if (count != 1)
        throw InputError(layout.path, 1,
                         count == 0 ? fmt::format("it lacks the column {}, which the first table has", quote(heading))
                                    : "it has two columns headed " + quote(heading));
      places_.push_back(static_cast<std::size_t>(std::ranges::find(own, heading) - own.begin()));
    }
    // A column that is headed so marks the faults, even if it counts or numbers them.
    const auto marks =
        std::ranges::find_if(own, [](const std::string& heading) { return is_heading_of("fault", heading); });
    marks_ =
        layout[Role::fault] || marks == own.end() ? layout[Role::fault] : static_cast<std::size_t>(marks - own.begin());
  }

  FeatureTable& table_;
  std::vector<std::size_t> places_;  // of the features among the columns
  std::optional<std::size_t> marks_;
  std::size_t cells_ = 0;
};

}  // namespace

FeatureTable read_features(const File& file, const std::string& input, const std::string& columns,
                           std::vector<std::string> headings) {
  const Schema schema = schema_of(input, columns);
  FeatureTable table{headings.empty() ? find_headings(file, schema) : std::move(headings), {}, {}};
  FeatureReader reader(table);
  table.roles = read_table(file, schema, [&](const Row& row) { reader.add(row); }).describe();
  reader.decimal_marks.require_no_doubt(file.path());
  return table;
}

}  // namespace doric
