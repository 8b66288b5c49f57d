// The blocks of Go's cover profiles, for their reader and for `doric run`.
#pragma once

#include <functional>

#include "io/files/file.hpp"

namespace doric {

// Blocks share their first and last lines with their neighbours.
struct GoBlock {
  std::string_view path;  // starts with the module
  std::uint32_t first_line;
  std::uint32_t last_line;
  std::uint64_t count;
};

// Visits the blocks that hold a statement.
void for_each_go_block(const File& file, const std::function<void(const GoBlock&)>& visit);

}  // namespace doric
