// Rows of results, as an aligned table, CSV, JSON or Markdown.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "host/methods/order/score_value.hpp"

namespace doric::cli {

enum class OutputFormat : std::uint8_t { table, csv, json };
inline constexpr std::array<std::string_view, 3> format_names{"table", "csv", "json"};

struct Cell {
  enum class Kind : std::uint8_t { text, number, odd_number, list };  // JSON has no number for an odd one

  // These convert implicitly, so that a row is a list of plain values.
  Cell(std::string text) : exact(std::move(text)) {}
  Cell(std::string_view text) : exact(text) {}
  Cell(const char* text) : exact(text) {}
  Cell(std::size_t count) : kind(Kind::number), exact(std::to_string(count)), brief(exact) {}
  Cell(std::uint32_t count) : Cell(std::size_t{count}) {}
  Cell(const std::vector<std::string>& items);
  Cell(const ScoreValue& score);
  // People see this many decimals, and programs ten digits.
  Cell(double value, int decimals);

  // Returns a number that is not defined: empty in CSV, and null in JSON.
  static Cell none() {
    Cell cell("");
    cell.kind = Kind::number;
    cell.brief = "-";
    return cell;
  }

  Kind kind = Kind::text;
  std::string exact;
  std::string brief;
};

struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows = {};

  std::string as(OutputFormat format) const;
  std::string aligned() const;
  std::string csv() const;
  // An array of objects, without a last line end.
  std::string json() const;
  std::string json_object(std::size_t row) const;
  std::string markdown() const;
};

}  // namespace doric::cli
