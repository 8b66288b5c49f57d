// Finds the one unit that a person means.
#pragma once

#include "io/model/version.hpp"

namespace doric {

// Tries the exact name, a column as `u3` or `3`, what UnitIndex knows, and the end of a name. Throws an Error that
// lists the near units if none fits, or the rivals if several do.
std::uint32_t find_unit(const Version& version, std::string_view text);

// The same, but a method or a range gives all of its lines.
std::vector<std::uint32_t> find_units(const Version& version, std::string_view text);

// The unit's name if find_unit() takes that to mean it, and otherwise its column.
std::string unit_reference(const Version& version, std::uint32_t unit);

}  // namespace doric
