// Plain CSV and TSV tables: a row for each test, a column for each unit, and one for the outcome.
#include <fmt/core.h>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/formats/outcome.hpp"
#include "io/formats/table_layout.hpp"
#include "io/text/csv.hpp"

namespace doric {
namespace {

void name_units(const TableLayout& layout, Names& units) {
  for (const std::size_t column : layout.cell_columns) {
    const bool named = !layout.header.empty() && !layout.header[column].empty();
    units.add(named ? std::string(unguard(layout.header[column])) : "u" + std::to_string(units.size() + 1));
  }
}

void read_row(const CsvReader& reader, const TableLayout& layout, Version& version, OutcomeColumn& outcomes) {
  const std::span<const std::string_view> fields = reader.fields();
  if (fields.size() < layout.width || !is_empty_record(fields.subspan(layout.width))) {
    reader.fail(fmt::format("the row has {}, but the {} has {}", counted(fields.size(), "field"),
                            layout.header.empty() ? "first row" : "header", layout.width));
  }
  const std::span<std::uint64_t> row = version.covered.add_row();
  std::size_t unit = 0;
  for (const std::size_t column : layout.cell_columns) {
    const auto covered = table_cell(fields[column]);
    if (!covered)
      reader.fail(fmt::format("expected a number in column {}, but found {}", column + 1, quote(fields[column])));
    row[unit / 64] |= std::uint64_t{*covered} << (unit % 64);
    ++unit;
  }
  if (const auto cause = outcomes.add(trim(fields[layout.outcome_column]))) reader.fail(*cause);
  if (layout.name_column) version.tests.add(unguard(trim(fields[*layout.name_column])));
}

Version read(const Input& input, FailingDigit failing) {
  const File& file = input.files[0];
  const std::optional<TableLayout> layout = detect_table_layout(file);
  if (!layout)
    throw InputError(file.path(), 1,
                     "no row looks like a test's: expected cells of 0 and 1, and an outcome such as pass or fail");
  if (!failing && !layout->header.empty() && is_one_of(layout->header[layout->outcome_column], {"error"})) failing = 1;

  Version version;
  name_units(*layout, version.units);
  if (layout->titled) version.note(Concern::skipped_title, file.path() + ":1");
  version.covered = BitMatrix(0, version.units.size());
  OutcomeColumn outcomes(version, failing);
  TextStream stream(file);
  CsvReader reader(stream, layout->separator);
  for (std::size_t record = 0; reader.next(); ++record) {
    if (record < layout->records_before_data || is_empty_record(reader.fields())) continue;
    check_size(version.failed.size() + 1, version.units.size(), stream.path(), stream.line());
    read_row(reader, *layout, version, outcomes);
  }
  if (version.failed.empty()) stream.fail("the table has no rows");
  return version;
}

bool is_table(Offer& offer, const File& file) {
  const bool by_name = is_one_of(file.extension(), {".csv", ".tsv", ".tab"});
  const bool named = offer.is_named(file);
  // A fault list of its own shows that the file is meant to be a version, however damaged.
  if (by_name && (named || offer.find(lower(file.stem()) + ".faults") != nullptr)) return true;
  if (!by_name && !named && !is_one_of(file.extension(), {".txt", ".matrix", ".dat"})) return false;
  if (!named && !may_hold_input(file)) return false;
  try {
    const std::optional<TableLayout> layout = detect_table_layout(file);
    return layout && (layout->convincing || (named && !trim(offer.head(file)).starts_with('<')));
  } catch (const Error&) {
    return by_name || named;
  }
}

std::vector<Input> find(Offer& offer) {
  std::vector<Input> inputs;
  for (const File* file : offer.take([&](const File& each) { return is_table(offer, each); })) {
    inputs.push_back({&table_format, {*file}, {}, file->stem()});
  }
  return inputs;
}

}  // namespace

const Format table_format{find, read};

}  // namespace doric
