#include "io/faults/fault_index.hpp"

#include <algorithm>
#include <unordered_map>

#include "io/base/strings.hpp"

namespace doric {
namespace {

constexpr std::string_view buggy_suffix = ".buggy.lines";
constexpr std::string_view plain_suffix = ".faults";

std::string candidates_name(const File& list) {
  const std::string name = list.plain_name();
  return name.ends_with(buggy_suffix) ? name.substr(0, name.size() - buggy_suffix.size()) + ".candidates" : "";
}

std::size_t shared_length(std::string_view a, std::string_view b) {
  return static_cast<std::size_t>(std::ranges::mismatch(a, b).in1 - a.begin());
}

}  // namespace

std::string name_key(std::string_view name) {
  std::string key;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const bool separates = contains("-_/ ", name.substr(at, 1));
    const bool precedes_number = at > 0 && is_letter(name[at - 1]) && at + 1 < name.size() && is_digit(name[at + 1]);
    if (!separates || !precedes_number) key += separates ? '-' : lower(name[at]);
  }
  return key;
}

std::string name_from_key(std::string_view key) {
  if (contains(key, "/")) return std::string(key);
  const std::size_t number = key.find_last_not_of("0123456789") + 1;
  if (number == 0 || number == key.size()) return "versions/" + std::string(key);
  return std::string(key.substr(0, contains("-_ ", key.substr(number - 1, 1)) && number > 1 ? number - 1 : number)) +
         "/" + std::string(key.substr(number));
}

std::vector<std::string> version_keys(std::string_view version_name) {
  const std::size_t last = version_name.rfind('/');
  const std::size_t second = last == 0 || last == std::string_view::npos ? last : version_name.rfind('/', last - 1);
  std::vector<std::string> keys;
  if (second != std::string_view::npos) keys.push_back(name_key(version_name));
  for (const std::size_t slash : {second, last}) {
    const std::string key = keys.emplace_back(name_key(version_name.substr(slash + 1)));
    if (key.size() > 1 && key.ends_with('b') && is_digit(key[key.size() - 2]))
      keys.push_back(key.substr(0, key.size() - 1));
  }
  return keys;
}

bool is_fault_file(const File& file) {
  const std::string name = file.plain_name();
  return name.ends_with(buggy_suffix) || name.ends_with(plain_suffix) || name.ends_with(".candidates") ||
         name == "faults.txt";
}

FaultFiles with_candidates(const File& list, std::span<const File> folder) {
  const auto found = std::ranges::find(folder, candidates_name(list), &File::plain_name);
  return {list, found == folder.end() ? std::nullopt : std::optional(*found)};
}

std::vector<FaultFiles> named_fault_files(std::span<const File> files) {
  std::unordered_map<std::string, const File*> by_name;
  for (const File& file : files) {
    if (is_fault_file(file)) by_name.emplace(file.plain_name(), &file);
  }
  std::vector<FaultFiles> all;
  for (const auto& [name, file] : by_name) {
    if (!name.ends_with(buggy_suffix) && !name.ends_with(plain_suffix)) continue;
    const auto found = by_name.find(candidates_name(*file));
    all.push_back({*file, found == by_name.end() ? std::nullopt : std::optional(*found->second)});
  }
  return all;
}

FaultIndex::Id FaultIndex::keep(const FaultFiles& files) {
  const Id list = files_.add(files.list);
  if (files.candidates) files_.add(*files.candidates);
  has_candidates_.resize(files_.size());
  has_candidates_[list] = files.candidates.has_value();
  return list;
}

FaultFiles FaultIndex::operator[](Id id) const {
  return {files_[id], has_candidates_[id] ? std::optional(files_[id + 1]) : std::nullopt};
}

void FaultIndex::add(std::span<const FaultFiles> all) {
  for (const FaultFiles& files : all) {
    const std::string name = files.list.plain_name();
    const std::string_view suffix = name.ends_with(buggy_suffix) ? buggy_suffix : plain_suffix;
    entries_.push_back({name_key(std::string_view(name).substr(0, name.size() - suffix.size())), keep(files)});
  }
}

std::vector<std::string> FaultIndex::stems() const {
  std::vector<std::string> all;
  for (const Entry& entry : entries_) {
    const std::string stem = files_[entry.list].stem();
    all.push_back(stem.ends_with(".buggy") ? stem.substr(0, stem.size() - 6) : stem);
  }
  return all;
}

void FaultIndex::seal() {
  std::ranges::sort(entries_, [&](const Entry& a, const Entry& b) {
    if (a.key != b.key) return a.key < b.key;
    const auto folders = files_.folder_path(a.list) <=> files_.folder_path(b.list);
    return folders != 0 ? folders < 0 : files_[a.list].name < files_[b.list].name;
  });
}

std::optional<FaultIndex::Id> FaultIndex::nearest(const std::string& key, std::string_view path) const {
  const auto same = std::ranges::equal_range(entries_, key, {}, &Entry::key);
  if (same.empty()) return std::nullopt;
  // In sorted order, the path that shares most with another is one of its two neighbours.
  const auto folder_of = [&](const Entry& entry) { return files_.folder_path(entry.list); };
  const auto after = std::ranges::lower_bound(same, path, std::less{}, folder_of);
  if (after == same.begin()) return after->list;
  const auto before = std::prev(after);
  if (after == same.end()) return before->list;
  return shared_length(folder_of(*after), path) > shared_length(folder_of(*before), path) ? after->list : before->list;
}

std::optional<FaultIndex::Id> FaultIndex::find(std::string_view version_name, std::string_view path) const {
  for (const std::string& key : version_keys(version_name)) {
    if (const auto found = nearest(key, path)) return found;
  }
  return std::nullopt;
}

}  // namespace doric
