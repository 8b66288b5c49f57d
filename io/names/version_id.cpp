#include "io/names/version_id.hpp"

#include <algorithm>
#include <mutex>
#include <unordered_map>
#include <unordered_set>

#include "io/base/strings.hpp"

namespace doric {
namespace {

// Removes and returns the last part of a path.
std::string_view take_last(std::string_view& path) {
  const std::size_t start = path.rfind('/') + 1;
  const std::string_view last = path.substr(start);
  path = path.substr(0, start == 0 ? 0 : start - 1);
  return last;
}

}  // namespace

std::string name_key(std::string_view name) {
  std::string key;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const bool separates = contains("-_/: ", name.substr(at, 1));
    const bool precedes_number = at > 0 && is_letter(name[at - 1]) && at + 1 < name.size() && is_digit(name[at + 1]);
    if (!separates || !precedes_number) key += separates ? '-' : lower(name[at]);
  }
  return key;
}

std::string name_from_key(std::string_view key) {
  if (contains(key, "/")) return std::string(key);
  const std::size_t number = key.find_last_not_of("0123456789") + 1;
  if (number == 0 || number == key.size()) return "versions/" + std::string(key);
  return std::string(key.substr(0, contains("-_: ", key.substr(number - 1, 1)) && number > 1 ? number - 1 : number)) +
         "/" + std::string(key.substr(number));
}

std::string_view numbered_folder(std::string_view version_name) {
  std::string_view folder = version_name;
  const bool names_a_file = std::ranges::none_of(take_last(folder), is_digit);
  std::string_view above = folder;
  return names_a_file && contains(folder, "/") && all_digits(take_last(above)) ? folder : version_name;
}

bool is_bare_id(std::string_view id) {
  const std::string key = name_key(id);
  const std::string_view word = std::string_view(key).substr(0, key.find_first_of("0123456789"));
  const std::string_view number = std::string_view(key).substr(word.size());
  return word.size() < 2 || number.empty() || std::ranges::count_if(number, is_letter) > 1 ||
         is_one_of(word, {"ver", "version", "bug", "fault", "mut", "mutant", "issue", "id", "run"});
}

std::vector<VersionKey> version_keys(std::string_view version_name) {
  const std::size_t last = version_name.rfind('/');
  const std::size_t second = last == 0 || last == std::string_view::npos ? last : version_name.rfind('/', last - 1);
  std::vector<VersionKey> keys;
  if (second != std::string_view::npos) keys.push_back({name_key(version_name), false});
  for (const std::size_t slash : {second, last}) {
    const std::string key = keys.emplace_back(VersionKey{name_key(version_name.substr(slash + 1)), slash == last}).text;
    // Defects4J calls the buggy side of Lang-1 `Lang-1b`.
    if (key.size() > 1 && key.ends_with('b') && is_digit(key[key.size() - 2]))
      keys.push_back({key.substr(0, key.size() - 1), slash == last});
  }
  return keys;
}

struct Projects::Index {
  void build() {
    for (std::size_t version = 0; version < versions; ++version) {
      std::string_view rest = numbered_folder(name(version));
      const std::string id = name_key(take_last(rest));
      const std::string& project = *projects.insert(name_key(take_last(rest))).first;
      const auto [entry, is_new] = project_of_id.try_emplace(id, &project);
      if (!is_new && entry->second != &project) entry->second = nullptr;
    }
  }

  std::size_t versions;
  std::function<std::string_view(std::size_t)> name;
  std::once_flag built;
  std::unordered_set<std::string> projects;
  std::unordered_map<std::string, const std::string*> project_of_id;  // null if several projects have the id
};

Projects::Projects(std::size_t versions, std::function<std::string_view(std::size_t)> name)
    : index_(std::make_shared<Index>()) {
  index_->versions = versions;
  index_->name = std::move(name);
}

bool Projects::may_go_by_id(std::string_view version_name, std::string_view folder) const {
  std::call_once(index_->built, &Index::build, *index_);
  const std::string_view id = take_last(version_name);
  const std::string project = name_key(take_last(version_name));
  // A project's files lie in its folder, or in one just below that.
  for (int depth = 0; depth < 2 && !folder.empty(); ++depth) {
    const std::string owner = name_key(take_last(folder));
    if (owner == project) return true;
    if (index_->projects.contains(owner)) return false;
  }
  const auto found = index_->project_of_id.find(name_key(id));
  return found == index_->project_of_id.end() || found->second != nullptr || !is_bare_id(id);
}

}  // namespace doric
