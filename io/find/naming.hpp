// Gives versions their names, such as `Lang/1`, from where they lie.
#pragma once

#include <span>
#include <vector>

#include "io/text/file.hpp"

namespace doric {

struct Whereabouts {
  const Folder* folder = nullptr;
  std::string_view stem;       // empty if the version is the folder itself
  std::string_view file_name;  // tells `a.csv` from `a.tcm`
};

// Names of at least two parts, in valid UTF-8, and no two alike.
std::vector<std::string> name_versions(std::span<const Whereabouts> versions);

// The folder that stands for a version: its own, less a trailing `sfl/txt`.
const Folder* version_folder(const Folder* folder);

inline std::string_view project_of(std::string_view version_name) {
  return version_name.substr(0, version_name.find('/'));
}

}  // namespace doric
