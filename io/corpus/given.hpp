// The files that --faults and --outcomes name, and which of them each version takes.
#pragma once

#include <map>

#include "io/base/error.hpp"
#include "io/faults/fault_index.hpp"

namespace doric {

// A folder or archive of fault files, one file, or a pattern.
class GivenFaults {
 public:
  // `columns` is what --columns says of the faults.
  GivenFaults(const std::string& path, const std::string& columns);

  // One Defects4J file or patch serves the version of its name, or the only version. One plain list serves all.
  std::optional<FaultFiles> find(std::string_view version_name, bool only_version, const Projects& projects) const;
  bool names(std::string_view version_name) const;
  // The versions that the files are for, as they spell them.
  std::vector<std::string> version_keys() const;

 private:
  std::string pattern_;
  FaultIndex index_;
  std::optional<FaultFiles> single_;
  std::map<std::string, FaultFiles> by_bug_;  // from one file for a whole benchmark
  std::vector<std::string> bugs_;
};

// One file; a pattern; a folder with a file for each version; or a folder with the reports of one run.
class GivenOutcomes {
 public:
  explicit GivenOutcomes(const std::string& path, std::string_view option = "--outcomes");

  // The version's own: `Lang-1.xml`, `Lang/1/failing_tests` and `Lang/trigger_tests/1` are all those of `Lang/1`.
  std::vector<File> own(std::string_view version_name, const Projects& projects) const;
  // The files that serve every version, if no version has its own. It is empty if they look like several versions'.
  std::vector<File> common(std::size_t versions) const;
  // The error for a version that gets no file.
  InputError missing(std::string_view version_name) const;

 private:
  std::string path_;
  std::string_view option_;
  bool is_pattern_;
  bool is_one_file_ = false;
  std::map<std::string, std::vector<File>> by_version_;
  std::vector<File> reports_;
  std::vector<File> lists_;  // those that are named as lists of outcomes are
};

}  // namespace doric
