// The spellings of a version's name, and which version a file or an entry of such a name is for.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace doric {

// `Lang/1`, `lang_1`, `Lang-1`, `LANG:1` and `lang1` have one key.
std::string name_key(std::string_view name);
// Returns the name of a version that is known only from a file's name or key: `Lang/1` for `Lang-1` or `Lang1`.
std::string name_from_key(std::string_view key);

// Returns `Lang/1` for `Lang/1/table`, whose last part names a file and no bug, and any other name as it is.
std::string_view numbered_folder(std::string_view version_name);

// Returns whether the last part of a name could be any project's, as `1`, `v1` and `4f2a9c` could, and `Lang_1` not.
bool is_bare_id(std::string_view id);

struct VersionKey {
  std::string text;
  bool is_id_alone;  // set if it is made from the last part of the name alone
};
// Returns the keys under which a version's files may be found, best first.
std::vector<VersionKey> version_keys(std::string_view version_name);

// Knows the projects of a corpus, so that one project's file is never taken for another's. Threads may share it.
class Projects {
 public:
  // This one knows of no version.
  Projects() : Projects(0, nullptr) {}
  // `name` is called at the first question, if there ever is one.
  Projects(std::size_t versions, std::function<std::string_view(std::size_t)> name);

  // Returns whether something that is named by the version's id alone, and lies in this folder, is the version's.
  bool may_go_by_id(std::string_view version_name, std::string_view folder = "") const;

 private:
  struct Index;
  std::shared_ptr<Index> index_;
};

// Returns the version's entry in a map by name_key(), or null. `folder_of` says where an entry lies.
template <class Value, class FolderOf = std::string (*)(const Value&)>
const Value* find_by_version(
    const std::map<std::string, Value>& map, std::string_view version_name, const Projects& projects,
    FolderOf folder_of = [](const Value& /*entry*/) { return std::string(); }) {
  for (const VersionKey& key : version_keys(version_name)) {
    const auto found = map.find(key.text);
    if (found != map.end() && (!key.is_id_alone || projects.may_go_by_id(version_name, folder_of(found->second))))
      return &found->second;
  }
  const std::string_view folder = numbered_folder(version_name);
  return folder == version_name ? nullptr : find_by_version(map, folder, projects, folder_of);
}

}  // namespace doric
