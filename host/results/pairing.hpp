// Finds each version of one run in another, even where its name has changed with the folders around it.
#pragma once

#include "host/results/results.hpp"

namespace doric {

// For each usable row of `before`, its row in `after`.
std::vector<std::optional<std::size_t>> pair_rows(const Results& before, const Results& after);

}  // namespace doric
