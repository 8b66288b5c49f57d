// Flattens JSON and JSON Lines into rows, so that keys become columns.
#pragma once

#include "io/table/table.hpp"

namespace doric {

bool starts_like_json(const File& file, std::string_view head);

// An item of a list is a row, and so is a key that names a unit. Keys that name versions or projects, and the plain
// members of an object around a list, become further columns. An empty list gives a row with no unit.
Layout read_json_rows(const File& file, const Schema& schema, const std::function<void(const Row&)>& visit);

}  // namespace doric
