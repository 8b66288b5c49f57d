// Finds every version under the user's paths, with its name and its fault file, without reading it.
#pragma once

#include "io/faults/fault_index.hpp"
#include "io/find/naming.hpp"
#include "io/formats/format.hpp"

namespace doric {

// Kept small, since a corpus may have millions. Findings turns the numbers back into files.
struct FoundVersion {
  VersionName name;
  std::shared_ptr<const std::string> error = nullptr;  // for a folder, archive or named file that cannot be used
  const Format* format = nullptr;
  std::uint64_t bytes = 0;
  FileStore::Id first_file = 0;
  FileStore::Id first_outcomes = 0;
  FileStore::Id end = 0;
  std::optional<FaultIndex::Id> faults = {};
};

struct Findings {
  std::deque<FoundVersion> versions;
  // Those given as arguments; those in folders count only if nothing else is there, as they repeat it.
  std::vector<File> packs;
  FileStore files;
  FaultIndex fault_files;

  Input input(const FoundVersion& version) const;
  std::optional<FaultFiles> faults(const FoundVersion& version) const;
};

Findings find_versions(std::span<const std::string> paths, unsigned threads);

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
std::uint64_t fingerprint_paths(std::span<const std::string> paths, std::uint64_t seed, unsigned threads);

}  // namespace doric
