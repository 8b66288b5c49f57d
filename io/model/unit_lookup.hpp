// Finds the one unit that a person means.
#pragma once

#include "io/model/version.hpp"

namespace doric {

// Tries the exact name, a column as `u3` or `3`, `path:line`, and the end of a name. Throws an Error that
// lists the near units if none fits, or the rivals if several do.
std::uint32_t find_unit(const Names& units, std::string_view text);

// The unit's name if find_unit() takes that to mean it, and otherwise its column.
std::string unit_reference(const Names& units, std::uint32_t unit);

}  // namespace doric
