// What a unit's name says about its place in the source.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace doric {

// A part that the name does not carry is empty, or 0. The views point into the name.
struct Location {
  std::string path;
  std::uint32_t line = 0;
  std::uint32_t last_line = 0;  // the same, unless the name has a range
  std::string_view class_name;  // the name up to the end of its class
  std::string_view method;      // the name up to the end of its method
  bool java = false;            // the path was made from a class name, so it starts at the source root
};

// Knows GZoltar's three styles of name, and `path:line` and `path:method:line`. A line may follow `#` or `@`
// too, have a column, or be a range.
Location locate(std::string_view name);

// The line alone, and far quicker.
std::uint32_t trailing_line(std::string_view name);

// Returns all that comes before the line.
std::string_view without_line(std::string_view name);

// Returns the name of a method, class or file whose parts are given apart; any of them may be empty. A member that is a
// whole name stays as it is. `for_line` says that a line will be added.
std::string name_in_owner(std::string_view file, std::string_view class_name, std::string_view member, bool for_line);

// Returns the path with forward slashes, and with `.` and `..` resolved as far as the path itself allows.
std::string normal_path(std::string_view path);

// Returns whether the shorter path is the trailing parts of the longer one.
bool paths_match(std::string_view a, std::string_view b);

}  // namespace doric
