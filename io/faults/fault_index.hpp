// Finds the fault file that belongs to a version by the version's name.
#pragma once

#include <span>
#include <vector>

#include "io/faults/fault_files.hpp"

namespace doric {

bool is_fault_file(const File& file);

class FaultIndex {
 public:
  // Takes the `.buggy.lines` and `.faults` files among those of one folder.
  void add(std::span<const File> files);
  // Call once after the last add().
  void seal();

  // `Lang/1`, `lang_1` and `Lang-1b` all find `Lang-1.buggy.lines`. Of several, the one nearest `path` wins.
  std::optional<FaultFiles> find(std::string_view version_name, std::string_view path) const;

 private:
  struct Entry {
    std::string key;
    File list;
    std::string candidates;  // a name in the same folder
    std::shared_ptr<const Member> candidates_member;
  };
  const Entry* nearest(const std::string& key, std::string_view path) const;

  std::vector<Entry> entries_;
};

// The list, with the `.candidates` file of the same name if the folder has one.
FaultFiles with_candidates(const File& list, std::span<const File> folder);

}  // namespace doric
