// Faults from the patches that fix them.
#pragma once

#include <map>

#include "io/faults/diff.hpp"

namespace doric {

struct PatchFaults {
  struct Line {
    std::string path;
    std::uint32_t number;
  };

  std::vector<Line> faulty;
  std::vector<Line> candidates;          // the line before each omission
  std::vector<std::string> assumptions;  // which side was taken as buggy, and what was left out
};

// The old side is the buggy one, unless the patch `is_reversed` or is named as Defects4J's are.
PatchFaults read_patch_faults(const File& file, bool is_reversed, bool may_be_trimmed);

// Returns each version's patch, if the file is a table or JSON with a column `patch`, as SWE-bench has.
std::map<std::string, File> split_patches(const File& file);

}  // namespace doric
