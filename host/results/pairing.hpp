// Finds each version of one run in another, even where its name has changed with the folders around it.
#pragma once

#include "host/results/results.hpp"

namespace doric {

// Returns the row in `after` of each usable row of `before`.
std::vector<std::optional<std::size_t>> pair_rows(const Results& before, const Results& after);

}  // namespace doric
