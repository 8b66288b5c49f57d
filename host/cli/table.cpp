#include "host/cli/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/files/markup.hpp"
#include "io/files/numbers.hpp"

namespace doric::cli {
namespace {

bool is_text(const Cell& cell) { return cell.kind == Cell::Kind::text; }
std::string shown(const Cell& cell) { return is_text(cell) ? printable(cell.exact) : cell.brief; }

}  // namespace

Cell::Cell(const ScoreValue& score)
    : kind(score.fits_double() ? Kind::number : Kind::odd_number), exact(score.text()), brief(score.text(6)) {}

Cell::Cell(const std::vector<std::string>& items) : kind(Kind::list), brief(to_utf8(join(items, "; "))) {
  for (const std::string& item : items) exact += (exact.empty() ? "" : ", ") + json_string(to_utf8(item));
  exact = "[" + exact + "]";
}

Cell::Cell(double value, int decimals)
    : kind(std::isfinite(value) ? Kind::number : Kind::odd_number),
      exact(format_number(value)),
      brief(std::isnan(value) ? "-" : fmt::format("{:.{}f}", value, decimals)) {}

std::string Table::as(OutputFormat format) const {
  return format == OutputFormat::table ? aligned() : format == OutputFormat::csv ? csv() : json() + "\n";
}

std::string Table::aligned() const {
  // One very long name must not push every other row off the screen.
  constexpr std::size_t widest_padding = 100;
  std::vector<std::vector<std::string>> lines{columns};
  for (const std::vector<Cell>& row : rows)
    std::ranges::transform(row, std::back_inserter(lines.emplace_back()), shown);
  std::vector<std::size_t> widths(columns.size());
  for (const std::vector<std::string>& line : lines) {
    for (std::size_t column = 0; column < line.size(); ++column)
      widths[column] = std::max(widths[column], std::min(count_characters(line[column]), widest_padding));
  }
  std::string text;
  for (const std::vector<std::string>& line : lines) {
    std::string row;
    for (std::size_t column = 0; column < line.size(); ++column) {
      const std::string gap(widths[column] - std::min(widths[column], count_characters(line[column])), ' ');
      row += (rows.empty() || is_text(rows[0][column]) ? line[column] + gap : gap + line[column]) + "  ";
    }
    row.erase(row.find_last_not_of(' ') + 1);
    text += (text.empty() ? strong(row) : row) + "\n";
  }
  return text;
}

std::string Table::csv() const {
  const bool terminal = output_is_terminal();
  std::string text = join(columns, ",") + "\n";
  for (const std::vector<Cell>& row : rows) {
    for (const Cell& cell : row) {
      const bool words = is_text(cell) || cell.kind == Cell::Kind::list;
      const std::string& value = cell.kind == Cell::Kind::list ? cell.brief : cell.exact;
      if (words) append_csv_text(text, terminal ? printable(value) : value);
      text += (words ? "" : value) + (&cell == &row.back() ? "\n" : ",");
    }
  }
  return text;
}

std::string Table::json_object(std::size_t row) const {
  std::vector<std::string> members;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const Cell& cell = rows[row][column];
    members.push_back(json_string(columns[column]) + ": " +
                      (cell.kind != Cell::Kind::number && cell.kind != Cell::Kind::list ? json_string(cell.exact)
                       : cell.exact.empty()                                             ? "null"
                                                                                        : cell.exact));
  }
  return "{" + join(members, ", ") + "}";
}

std::string Table::json() const {
  std::string text = "[";
  for (std::size_t row = 0; row < rows.size(); ++row) text += (row == 0 ? "\n  " : ",\n  ") + json_object(row);
  return text + (rows.empty() ? "]" : "\n]");
}

std::string Table::markdown() const {
  std::string text = "| " + join(columns, " | ") + " |\n|";
  for (std::size_t column = 0; column < columns.size(); ++column)
    text += rows.empty() || is_text(rows[0][column]) ? "---|" : "--:|";
  for (const std::vector<Cell>& row : rows) {
    text += "\n|";
    for (const Cell& cell : row) text += " " + (is_text(cell) ? escape_markdown(cell.exact) : cell.brief) + " |";
  }
  return text + "\n";
}

}  // namespace doric::cli
