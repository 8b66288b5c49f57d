// Works out from its first rows how a plain table is laid out.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/files/file.hpp"

namespace doric {

struct TableLayout {
  char separator = ',';
  std::size_t records_before_data = 0;
  std::vector<std::string> header;  // empty if there is none
  std::size_t width = 0;            // fields in a row
  std::vector<std::size_t> cell_columns;
  std::optional<std::size_t> name_column;
  std::vector<std::string> some_names;  // from the first rows

  // The outcome column is known by its heading or its words. Otherwise it is the last, if there is one at all.
  std::size_t outcome_column = 0;
  bool outcome_is_known = false;
  bool outcomes_are_words = false;

  std::vector<std::string> other_columns;     // headings of those that are not units
  std::vector<std::string> doubtful_columns;  // what was made of those that could be either

  bool titled = false;      // lines that are neither header nor data come first
  bool convincing = false;  // enough so to take an unnamed file in a folder for a version
  bool regular = false;     // all rows are whole and sound
  bool holds_scores = false;
  bool has_outcome_row = false;  // so tests are in columns

  std::string heading(std::size_t column) const { return column < header.size() ? header[column] : ""; }
};

// Returns nothing if no row looks like a test's.
std::optional<TableLayout> detect_table_layout(const File& file);

// Makes this column the outcomes, and the one that was taken for them a column of cells.
void move_outcome_column(TableLayout& layout, std::size_t column);

}  // namespace doric
