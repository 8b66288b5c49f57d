// The lines that a change added or edited, and the units that hold them.
#pragma once

#include <map>

#include "io/model/version.hpp"

namespace doric {

// The changed lines are kept by path. Each file's lines are sorted.
using ChangedLines = std::map<std::string, std::vector<std::uint32_t>>;

// Sets Version::changed. A path matches by its trailing parts, but never a second file.
void mark_changed(const ChangedLines& changes, Version& version);

}  // namespace doric
