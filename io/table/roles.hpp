// Settles which column of a table has which role.
#pragma once

#include "io/table/table.hpp"

namespace doric {

using Fields = std::vector<std::string>;

// Roles are settled from this many rows.
inline constexpr std::size_t sampled_rows = 24;

// Returns the roles that the user's --columns gives to a table with these headings, which may be empty.
Layout layout_by_user(std::string path, std::string input, std::string_view said, Fields headings);

// Goes by what the user said, then by the headings, and then by the type of each remaining column. Throws if that
// leaves the schema's subject without a column, or if two readings fit.
Layout settle_roles(std::string path, const Schema& schema, Fields headings, std::span<const Fields> rows);

// Returns whether the text is spelt like `Lang-1`, `shop:2` or `Lang/1b`.
bool looks_like_version(std::string_view text);

// Returns whether the text is spelt like a line or a method, and so is neither a heading nor a version.
bool looks_like_place(std::string_view text);

}  // namespace doric
