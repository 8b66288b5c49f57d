// This module goes from a column for each suspect to one for each run of equal neighbours.
#pragma once

#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/columns.hpp"

namespace doric {

// The result points into the vectors.
Columns share_columns(const Columns& own, Buffer<std::uint64_t>& words, std::vector<std::uint32_t>& starts);

}  // namespace doric
