// Asks git which lines have changed.
#pragma once

#include <filesystem>
#include <optional>

#include "io/model/changed_lines.hpp"

namespace doric::record {

// Returns the lines below the working folder that are not committed yet, or that have changed since the branch left
// `since`. A file that git does not know yet has an empty list, which stands for all its lines. Outside a repository
// there are none. Throws if `since` is given and names no commit.
ChangedLines find_changes(const std::optional<std::string>& since, const std::filesystem::path& scratch,
                          std::vector<std::string>& warnings);

}  // namespace doric::record
