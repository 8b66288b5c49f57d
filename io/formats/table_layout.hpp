// Works out from its first rows how a plain table is laid out.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/text/file.hpp"

namespace doric {

struct TableLayout {
  char separator = ',';
  std::size_t records_before_data = 0;
  std::vector<std::string> header;  // empty if there is none
  std::size_t width = 0;            // fields in a row
  std::vector<std::size_t> cell_columns;
  std::optional<std::size_t> name_column;
  std::size_t outcome_column = 0;
  bool titled = false;      // lines that are neither header nor data come first
  bool convincing = false;  // enough so to take an unnamed file in a folder for a version
};

// Nothing if no row looks like a test's.
std::optional<TableLayout> detect_table_layout(const File& file);

// Whether a cell is covered: a number above 0, or true. Nothing if it is neither a number, a truth value nor empty.
std::optional<bool> table_cell(std::string_view text);

bool is_empty_record(std::span<const std::string_view> fields);

}  // namespace doric
