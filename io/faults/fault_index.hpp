// Finds the fault file that belongs to a version by the version's name.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "io/base/version_pattern.hpp"
#include "io/faults/fault_files.hpp"
#include "io/text/file_store.hpp"

namespace doric {

// `Lang/1`, `lang_1`, `Lang-1` and `lang1` have one key.
std::string name_key(std::string_view name);
// The name of a version that is known only from a file's name or key: `Lang/1` for `Lang-1` or `Lang1`.
std::string name_from_key(std::string_view key);
// The keys under which a version's files may be found, best first.
std::vector<std::string> version_keys(std::string_view version_name);

// The entry of a map by name_key() that is the version's, or null.
template <class Value>
const Value* find_by_version(const std::map<std::string, Value>& map, std::string_view version_name) {
  for (const std::string& key : version_keys(version_name)) {
    if (const auto found = map.find(key); found != map.end()) return &found->second;
  }
  const std::string_view folder = numbered_folder(version_name);
  return folder == version_name ? nullptr : find_by_version(map, folder);
}

bool is_fault_file(const File& file);

// The `.buggy.lines` and `.faults` files among those of one folder.
std::vector<FaultFiles> named_fault_files(std::span<const File> files);

class FaultIndex {
 public:
  using Id = std::uint32_t;

  // Holds the files, for a version that has found them itself.
  Id keep(const FaultFiles& files);
  // Holds them for find(). They must come from named_fault_files().
  void add(std::span<const FaultFiles> all);
  // Call once after the last add().
  void seal();

  // `Lang/1`, `lang_1` and `Lang-1b` all find `Lang-1.buggy.lines`. Of several, the one nearest `path` wins.
  std::optional<Id> find(std::string_view version_name, std::string_view path) const;

  FaultFiles operator[](Id id) const;
  // The files' names without their suffixes.
  std::vector<std::string> stems() const;

 private:
  struct Entry {
    std::string key;
    Id list;
  };
  std::optional<Id> nearest(const std::string& key, std::string_view path) const;

  FileStore files_;  // each list, followed by its candidates if it has them
  std::vector<bool> has_candidates_;
  std::deque<Entry> entries_;
};

// The list, with the `.candidates` file of the same name if the folder has one.
FaultFiles with_candidates(const File& list, std::span<const File> folder);

}  // namespace doric
