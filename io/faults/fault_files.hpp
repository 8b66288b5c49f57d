// Reads Defects4J's fault files and plain fault lists, and marks the units that they name.
#pragma once

#include <optional>

#include "io/text/file.hpp"
#include "io/version.hpp"

namespace doric {

struct FaultFiles {
  File list;
  std::optional<File> candidates;

  std::uint64_t fingerprint(std::uint64_t seed, bool across_copies) const {
    return list.fingerprint(candidates ? candidates->fingerprint(seed, across_copies) : seed, across_copies);
  }
};

// Replaces the version's faults.
void apply_fault_files(const FaultFiles& files, Version& version);

// The units with this very name, or else those on the line `path:line`.
std::vector<std::uint32_t> find_units(const Names& units, std::string_view name);

}  // namespace doric
