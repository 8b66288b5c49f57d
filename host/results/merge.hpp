// Joins the shards of one run.
#pragma once

#include "host/results/results.hpp"

namespace doric {

// The results that one unsharded run would have had. Throws, naming the shards, if any is missing,
// repeated or from another run.
Results merge_shards(std::span<const std::string> paths);

}  // namespace doric
