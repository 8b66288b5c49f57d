// Finds the units that names stand for: those of a fault list, of a ranking, of --clear and of a query alike.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/model/version.hpp"
#include "io/names/level.hpp"
#include "io/names/location.hpp"

namespace doric {

// One name, parsed, and the units that it was found to mean.
struct NamedUnits {
  std::string text;
  std::string path;
  std::uint32_t line = 0;
  bool is_only_line = false;      // set if the text can be nothing but this line
  bool from_source_root = false;  // set for Defects4J's paths, which a Java class's must equal
  std::vector<std::uint32_t> units = {};

  bool is_in_file_of(const Location& location) const;
};

// Adds the name to the list: once, or for a range once for each of its lines. Throws if that passes `limit`.
void add_named_units(std::string_view text, std::vector<NamedUnits>& names, std::size_t limit);

// Tries the exact name, and then the line, the statement that the line continues, the function, the class or file, and
// other spellings of the method. Each call takes time in step with the names and the units, so give many names at once.
class UnitIndex {
 public:
  // `level` is the one that the version will be raised to, so that a name may be that of a class or a file.
  explicit UnitIndex(const Version& version, Level level = Level::as_written) : version_(version), level_(level) {}

  void match(std::span<NamedUnits> wanted) const;
  // Returns the units of each name. A name may be that of a line that --level has joined since.
  std::vector<std::vector<std::uint32_t>> find(std::span<const std::string> names) const;

 private:
  const Version& version_;
  Level level_;
};

}  // namespace doric
