// Which versions and faulty units count under the Top-k protocol, with coverage or with none.
#pragma once

#include "host/corpus/held_version.hpp"
#include "host/metrics/plan.hpp"

namespace doric {

// Returns those of `covered` that --versions lists, and a version without coverage for each other name that it lists.
// With neither, it returns one for each version that --faults, --ranks or --features names. A version without coverage
// has no tests, and its units are its faults. The result is in order of name, unless it is `covered` itself.
HeldCorpus versions_that_count(const HeldCorpus& covered, const Options& options, const Options& reading,
                               const Plan& plan);

// Takes the faults from --ranks, or from the marks in --features, if the version has no list of them.
void take_faults_from_tables(const VersionToRank& asked, Version& version, const Plan& plan);

// Gives each listed fault that is no unit a name among the units, so that an outside ranking can find it. The coverage
// gets no column for it, so the version then serves only to match names.
void name_unmatched_faults(Version& version);

}  // namespace doric
