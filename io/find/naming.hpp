// Gives versions their names, such as `Lang/1`, from where they lie.
#pragma once

#include <span>
#include <vector>

#include "io/text/file.hpp"

namespace doric {

struct VersionLocation {
  std::shared_ptr<const Folder> folder;
  std::string stem;       // empty if the version is the folder itself
  std::string file_name;  // tells `a.csv` from `a.tcm`
};

// Of at least two parts, in valid UTF-8.
struct VersionName {
  std::string text;
  std::shared_ptr<const VersionLocation> more;  // null if they have nothing to add to it
};

VersionName name_version(VersionLocation version);

// Lengthens the names that are alike, until no two are.
void make_distinct(std::vector<VersionName*> names);

// Takes off leading folders that all names share and that are no project, as in `results/Lang/1`.
void drop_wrappers(std::span<VersionName* const> names);

// The folder that stands for a version: its own, less a trailing `sfl/txt` and `.gzoltar`.
const Folder* version_folder(const Folder* folder);

inline std::string_view project_of(std::string_view version_name) {
  return version_name.substr(0, version_name.find('/'));
}

}  // namespace doric
