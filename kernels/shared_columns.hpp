// Between the two forms of Columns: one for each suspect, and one for each run of equal neighbours.
#pragma once

#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/columns.hpp"

namespace doric {

// In both, the result points into the vectors. The first takes a column for each suspect, and the second gives one.
Columns share_columns(const Columns& own, Buffer<std::uint64_t>& words, std::vector<std::uint32_t>& starts);
Columns spread_columns(const Columns& shared, Buffer<std::uint64_t>& words);

}  // namespace doric
