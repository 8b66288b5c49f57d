// Gives versions their names, such as `Lang/1`, from where they lie.
#pragma once

#include <span>
#include <vector>

#include "io/files/file.hpp"

namespace doric {

struct VersionLocation {
  std::shared_ptr<const Folder> folder;
  std::string stem;         // empty if the version is the folder itself
  std::string file_name;    // tells `a.csv` from `a.tcm`
  bool is_variant = false;  // set if the stem names one of several matrices of the folder's version
};

// A version's name has at least two parts, and is valid UTF-8.
struct VersionName {
  std::string text;
  std::shared_ptr<const VersionLocation> more;  // null if they have nothing to add to it
  std::uint8_t details = 0;                     // what has been added to tell it from another name
};

VersionName name_version(VersionLocation version);

// Lengthens the names that are alike, until no two are.
void make_distinct(std::vector<VersionName*> names);

// Takes off leading folders that all names share and that are no project, as in `results/Lang/1`.
void drop_wrappers(std::span<VersionName* const> names);

// The folder that stands for a version: its own, less trailing folders of tools, such as `gzoltar/sfl/txt`.
const Folder* version_folder(const Folder* folder);

// Returns whether a file of this stem, such as `coverage`, says nothing of which version it holds.
bool is_generic_stem(std::string_view stem);
// A name as releases up to 1.2.0 gave it, less the tools' folders and the generic stem that they kept at its end.
std::string_view without_generic_tail(std::string_view version_name);

inline std::string_view project_of(std::string_view version_name) {
  return version_name.substr(0, version_name.find('/'));
}

}  // namespace doric
