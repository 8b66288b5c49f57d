// Which versions and faulty units count under the Top-k protocol, with coverage or with none.
#pragma once

#include "host/engine/held_version.hpp"
#include "host/metrics/plan.hpp"

namespace doric {

// Returns those of `covered` that --versions lists, and a version without coverage for each other name that it lists.
// With neither, it returns one for each version that `faults` or --ranks names. A version without coverage has no
// tests, and its units are its faults. The result is in order of name, unless it is `covered` itself.
HeldCorpus versions_that_count(HeldCorpus covered, const Options& options, const std::string& faults, const Plan& plan);

// Takes the faults from --ranks if the version has no list of them. Then it gives each listed fault that is no unit a
// column of its own, which no test covers, so that an outside ranking can still name it.
void prepare_for_top_k(std::string_view name, Version& version, const Plan& plan);

}  // namespace doric
