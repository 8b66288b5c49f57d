// What the cells and headings of a plain table mean.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "io/table/headings.hpp"

namespace doric {

// Returns whether a cell is covered: a number above 0, true, or a mark such as x. Nothing if it is no cell.
std::optional<bool> table_cell(std::string_view text);

bool is_empty_record(std::span<const std::string_view> fields);

// Headings of columns that name or number the tests, that say other things about them, and that name units.
bool names_tests(std::string_view heading);
bool describes_tests(std::string_view heading);
bool names_units(std::string_view heading);
// Returns whether the heading names scores, as in a table of suspiciousness.
bool heads_scores(std::string_view heading);

}  // namespace doric
