// Reads unified diffs, as git, diff -u and Subversion write them.
#pragma once

#include "io/files/file.hpp"
#include "io/model/changed_lines.hpp"

namespace doric {

// What a diff does to one file, as seen from one of its sides.
struct FileChanges {
  std::string path;
  bool is_absent = false;  // set if the file is only on the other side
  bool is_binary = false;
  std::vector<std::uint32_t> lines;      // those that the other side lacks or has otherwise, sorted
  std::vector<std::uint32_t> omissions;  // the line after each place where only the other side has lines, sorted
};

enum class Side : std::uint8_t { old_side, new_side };

bool starts_like_diff(const File& file);
// A series of patches counts as their sum. A diff that is cut or malformed throws an error with its line, but one that
// `may_be_trimmed`, as a cell of a table is, may lack empty lines at its end.
std::vector<FileChanges> read_diff(const File& file, Side side, bool may_be_trimmed = false);
// Returns the lines that the new side adds or changes.
ChangedLines read_changed_lines(const File& file);

}  // namespace doric
