// Reads any table, list or JSON file of rankings, ranks, faults, outcomes or versions.
//
// A caller gives a Schema with the roles that it allows, and gets each Row with its fields by role. text_rows.hpp and
// json_rows.hpp know the syntax, and turn a file into rows of fields. roles.hpp settles the role of each column from
// the first rows: by what the user said, then by headings, then by the type of the cells. If two readings fit, the
// file is refused with the --columns that would settle it. A table of coverage has a column for each unit, so
// table_layout.hpp lays that out, by the same headings.
#pragma once

#include <algorithm>
#include <functional>
#include <span>

#include "io/files/file.hpp"
#include "io/table/headings.hpp"

namespace doric {

struct Schema {
  std::string input;  // its name in --columns, which also picks a ranking's own column or list among several
  Role subject;       // what each row is about: a unit, a test or a version
  std::vector<Role> others = {};
  std::string columns = {};  // what the user said of the columns
  std::string pointer = {};  // a JSON Pointer to where the rows lie
  bool numbers_are_ranks = false;
  bool keys_may_be_versions = false;  // set for a file that may hold a whole benchmark
  // Returns whether this is the very name of a unit, which settles doubts about a file's first line.
  std::function<bool(std::string_view)> is_known = [](std::string_view) { return false; };

  bool has_features = false;  // set if columns of numbers may have any heading, so that no mere word gives them a role

  bool allows(Role role) const { return role == subject || std::ranges::count(others, role) > 0; }
};

// The roles that together name a unit.
inline constexpr std::array place_roles{Role::unit, Role::file,  Role::class_name, Role::method,
                                        Role::line, Role::start, Role::end};

// The columns of one file.
class Layout {
 public:
  std::string path;
  std::string input;
  std::vector<std::string> headings;  // empty where there is none
  std::array<std::optional<std::size_t>, role_names.size()> columns = {};
  bool is_guess = false;  // set if the score has no heading, and the user did not name it

  const std::optional<std::size_t>& operator[](Role role) const { return columns[static_cast<std::size_t>(role)]; }
  std::optional<std::size_t>& operator[](Role role) { return columns[static_cast<std::size_t>(role)]; }
  // Returns text such as "unit=1 'Statement', rank=2 'Ochiai Rank'".
  std::string describe() const;
  // Throws an error that shows the roles, and offers the options in which each of `choices` follows --columns.
  [[noreturn]] void refuse(std::string_view cause, const std::vector<std::string>& choices) const;
};

// It lasts until the visitor returns.
struct Row {
  const Layout& layout;
  std::span<const std::string_view> fields;
  std::size_t line;

  // Returns the field, or nothing if there is no such column.
  std::string_view operator[](Role role) const;
  // Returns the version's name, with its project if that has a column.
  std::string version() const;
  // Returns the unit's name, put together from its file, class, method and line.
  std::string unit() const;
  [[noreturn]] void fail(std::string_view cause) const;
};

// Visits the rows in order, and returns how they were read. Every failure is an InputError.
Layout read_table(const File& file, const Schema& schema, const std::function<void(const Row&)>& visit);

// Takes a decimal comma too, and the words for infinity and NaN.
std::optional<double> parse_real(std::string_view text);

}  // namespace doric
