// Finds the units that a list of names stands for, in time that grows in step with both.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/model/version.hpp"
#include "io/names/location.hpp"

namespace doric {

// One name of a fault list or a ranking. Each function below gives units only to the names that have none yet.
struct NamedUnits {
  std::string text;
  std::string path;
  std::uint32_t line = 0;
  bool from_source_root = false;  // set for Defects4J's paths, which a Java class's must equal
  std::vector<std::uint32_t> units = {};

  // Takes the path and line from a name such as `a.c:12`.
  static NamedUnits of(std::string_view text);
  bool is_in_file_of(const Location& location) const;
};

void match_names(const Names& units, std::span<NamedUnits> wanted);
void match_lines(const Names& units, std::span<NamedUnits> wanted);
void match_continuation_lines(const Version& version, std::span<NamedUnits> wanted);
// `methods` has each unit's method. A name without parameters matches every overload. With `compiled`, the methods are
// all those of a program, as its bytecode has them.
void match_java_methods(const Names& methods, bool compiled, std::span<NamedUnits> wanted);
// By the names of the units' methods, as they are written or in another spelling.
void match_methods(const Version& version, std::span<NamedUnits> wanted);

// The units with this very name, or else those on the line `path:line`.
std::vector<std::uint32_t> find_units(const Names& units, std::string_view name);
// The same for many names, in every way above. They may name units that --level has joined since.
std::vector<std::vector<std::uint32_t>> find_units(const Version& version, std::span<const std::string> names);

}  // namespace doric
