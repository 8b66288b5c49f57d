// What every report says of its run, whatever the protocol.
#pragma once

#include "host/results/results.hpp"

namespace doric {

// "none" for a run of release 1.1.0, which had no fingerprints.
std::string fingerprint_text(const RunRecord& run);

// The paths, settings and the like, by name.
RunRecord::Pairs run_facts(const RunRecord& run);

// The column of the method that `against` names. If that is empty, it is cl's, or else `best`.
std::size_t find_against(const std::vector<std::string>& methods, const std::string& against, std::size_t best);

}  // namespace doric
