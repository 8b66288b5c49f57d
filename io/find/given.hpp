// The files that --faults and --outcomes name, and which of them each version takes.
#pragma once

#include <map>

#include "io/faults/fault_index.hpp"

namespace doric {

// A folder or archive of fault files, or one file.
class GivenFaults {
 public:
  explicit GivenFaults(const std::string& path);

  // One Defects4J file serves the version of its name, or the only version. One plain list serves all.
  std::optional<FaultFiles> find(std::string_view version_name, bool only_version) const;
  bool names(std::string_view version_name) const;

 private:
  FaultIndex index_;
  std::optional<FaultFiles> single_;
  std::map<std::string, FaultFiles> by_bug_;  // from one file for a whole benchmark
};

// One file; a folder with a file for each version; or a folder of JUnit XML.
class GivenOutcomes {
 public:
  explicit GivenOutcomes(const std::string& path);

  // The version's own: `Lang-1.xml`, `Lang/1/failing_tests` and `Lang/trigger_tests/1` are all those of `Lang/1`.
  std::vector<File> own(std::string_view version_name) const;
  // Those for all versions.
  const std::vector<File>& common() const { return common_; }

 private:
  std::map<std::string, std::vector<File>> by_version_;
  std::vector<File> common_;
};

}  // namespace doric
