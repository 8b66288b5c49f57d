// Reads Defects4J's fault files and plain fault lists, and marks the units that they name.
#pragma once

#include <map>
#include <optional>

#include "io/files/file.hpp"
#include "io/model/reshape.hpp"
#include "io/model/version.hpp"

namespace doric {

struct FaultFiles {
  File list;
  std::optional<File> candidates;
  bool below_project = false;  // paths start at the project, not at the root of its source

  std::uint64_t fingerprint(std::uint64_t seed, bool across_copies) const {
    return list.fingerprint(candidates ? candidates->fingerprint(seed, across_copies) : seed, across_copies);
  }
};

struct FaultMatching {
  // If set, a line that is no unit's belongs to the last unit above it in its file, as where units are methods that are
  // named by their first lines.
  bool lift = false;
  Level level = Level::as_written;  // that the version will be raised to, so that a fault may name a class or a file
};

// Leaves the version as if its input had marked no fault.
void forget_faults(Version& version);

// Replaces the version's faults.
void apply_fault_files(const FaultFiles& files, Version& version, FaultMatching matching = {});

// The bugs of a file with lines like `Lang_1@path/File.java@12,15-17`. Empty for any other file.
std::map<std::string, FaultFiles> split_fault_positions(const File& file);

// A plain list in memory, which errors call by `path`.
FaultFiles fault_list(const std::string& path, std::span<const std::string> names);
// The bugs of a JSON file that has a list of names for each. It is empty for any other file.
std::map<std::string, FaultFiles> split_fault_json(const File& file);

}  // namespace doric
