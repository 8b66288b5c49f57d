// Finds the fault file that belongs to a version by the version's name.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "io/faults/fault_files.hpp"
#include "io/files/file_store.hpp"
#include "io/names/version_id.hpp"

namespace doric {

bool is_fault_file(const File& file);

// The `.buggy.lines` and `.faults` files among those of one folder.
std::vector<FaultFiles> named_fault_files(std::span<const File> files);

// The same for patches, but not those that only change tests.
std::vector<FaultFiles> patch_files(std::span<const File> files);

class FaultIndex {
 public:
  using Id = std::uint32_t;

  // Holds the files, for a version that has found them itself.
  Id keep(const FaultFiles& files);
  // Holds them for find(). They must come from one of the two functions above. With `in_project`, a file that has a
  // bare id for its name is found only for the project that its folder is named after.
  void add(std::span<const FaultFiles> all, bool in_project = false);
  // Call once after the last add().
  void seal();

  // `Lang/1`, `lang_1` and `Lang-1b` all find `Lang-1.buggy.lines`. Of several, the one nearest `path` wins.
  std::optional<Id> find(std::string_view version_name, std::string_view path, const Projects& projects) const;

  FaultFiles operator[](Id id) const;
  // Returns the versions that the files are for, as their names spell them.
  const std::vector<std::string>& stems() const { return stems_; }

 private:
  struct Entry {
    std::string key;
    Id list;
  };
  std::optional<Id> nearest(const std::string& key, std::string_view path) const;

  FileStore files_;  // each list, followed by its candidates if it has them
  std::vector<bool> has_candidates_;
  std::deque<Entry> entries_;
  std::vector<std::string> stems_;
};

// The list, with the `.candidates` file of the same name if the folder has one.
FaultFiles with_candidates(const File& list, std::span<const File> folder);

}  // namespace doric
