// Finds every version under the user's paths, with its name and its fault file, without reading it.
#pragma once

#include "io/faults/fault_index.hpp"
#include "io/formats/format.hpp"

namespace doric {

struct FoundVersion {
  std::string name;
  Input input;
  std::unique_ptr<FaultFiles> faults;
  std::string error;  // set, with no input, for a folder, archive or named file that cannot be used
};

struct Findings {
  std::vector<FoundVersion> versions;
  // Those given as arguments; those in folders count only if nothing else is there, as they repeat it.
  std::vector<File> packs;
};

Findings find_versions(std::span<const std::string> paths);

// What --faults names: a folder or archive of fault files, or one file.
class GivenFaults {
 public:
  explicit GivenFaults(const std::string& path);

  // One Defects4J file serves the version of its name, or the only version. One plain list serves all.
  std::optional<FaultFiles> find(std::string_view version_name, bool only_version) const;

 private:
  FaultIndex index_;
  std::optional<FaultFiles> single_;
};

// What --outcomes names: one file, or a folder of JUnit XML.
std::vector<File> find_outcome_files(const std::string& path);

// Changes if any file under the paths does, but for packs. Archives are not opened.
std::uint64_t fingerprint_paths(std::span<const std::string> paths, std::uint64_t seed);

}  // namespace doric
