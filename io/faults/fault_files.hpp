// Reads Defects4J's fault files, plain fault lists and patches, and marks the units that they name.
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
  // If the list has been read already, as a whole benchmark's is, these are the version's part of it.
  std::shared_ptr<const std::vector<std::string>> names = nullptr;
  bool is_one_bug = false;  // set if those names are the lines of one fault
  bool is_cell = false;     // set if `list` is a patch from a table of them

  std::uint64_t fingerprint(std::uint64_t seed, bool across_copies) const;
};

struct FaultMatching {
  // If set, a line that is no unit's belongs to the last unit above it in its file, as where units are methods that are
  // named by their first lines.
  bool lift = false;
  Level level = Level::as_written;  // that the version will be raised to, so that a fault may name a class or a file
  std::string columns = {};         // what --columns says of the faults
  bool reverses_patches = false;
};

// Leaves the version as if its input had marked no fault.
void forget_faults(Version& version);

// Replaces the version's faults.
void apply_fault_files(const FaultFiles& files, Version& version, const FaultMatching& matching = {});

// Returns a list in memory, which errors call by `path`.
FaultFiles fault_list(const std::string& path, std::vector<std::string> names);

// Returns the faults of each bug in a benchmark's file: a table or JSON of units or patches, or lines like
// `Lang_1@path/File.java@12,15-17`. The result is empty if the file names no bugs.
std::map<std::string, FaultFiles> split_by_bug(const File& file, const std::string& columns);

}  // namespace doric
