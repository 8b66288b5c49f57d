#include "io/faults/fault_index.hpp"

#include <algorithm>
#include <unordered_map>

#include "io/text/strings.hpp"

namespace doric {
namespace {

constexpr std::string_view buggy_suffix = ".buggy.lines";
constexpr std::string_view plain_suffix = ".faults";

std::string key_of(std::string_view name) {
  std::string key = lower(name);
  std::ranges::replace_if(key, [](char c) { return c == '_' || c == '/' || c == ' '; }, '-');
  return key;
}

std::string candidates_name(const File& list) {
  const std::string name = list.plain_name();
  return name.ends_with(buggy_suffix) ? name.substr(0, name.size() - buggy_suffix.size()) + ".candidates" : "";
}

std::size_t shared_length(std::string_view a, std::string_view b) {
  return static_cast<std::size_t>(std::ranges::mismatch(a, b).in1 - a.begin());
}

}  // namespace

bool is_fault_file(const File& file) {
  const std::string name = file.plain_name();
  return name.ends_with(buggy_suffix) || name.ends_with(plain_suffix) || name.ends_with(".candidates") ||
         name == "faults.txt";
}

FaultFiles with_candidates(const File& list, std::span<const File> folder) {
  const auto found = std::ranges::find(folder, candidates_name(list), &File::plain_name);
  return {list, found == folder.end() ? std::nullopt : std::optional(*found)};
}

void FaultIndex::add(std::span<const File> files) {
  std::unordered_map<std::string, const File*> by_name;
  for (const File& file : files) {
    if (is_fault_file(file)) by_name.emplace(file.plain_name(), &file);
  }
  for (const auto& [name, file] : by_name) {
    const std::string_view suffix = name.ends_with(buggy_suffix) ? buggy_suffix : plain_suffix;
    if (!name.ends_with(suffix)) continue;
    Entry& entry = entries_.emplace_back();
    entry.key = key_of(name.substr(0, name.size() - suffix.size()));
    entry.list = *file;
    if (const auto found = by_name.find(candidates_name(*file)); found != by_name.end()) {
      entry.candidates = found->second->name;
      entry.candidates_member = found->second->member;
    }
  }
}

void FaultIndex::seal() {
  std::ranges::sort(entries_, {},
                    [](const Entry& entry) { return std::tie(entry.key, entry.list.folder->path, entry.list.name); });
}

const FaultIndex::Entry* FaultIndex::nearest(const std::string& key, std::string_view path) const {
  const auto same = std::ranges::equal_range(entries_, key, {}, &Entry::key);
  if (same.empty()) return nullptr;
  // In sorted order, the path that shares most with another is one of its two neighbours.
  const auto folder_of = [](const Entry& entry) { return std::string_view(entry.list.folder->path); };
  const auto after = std::ranges::lower_bound(same, path, {}, folder_of);
  if (after == same.begin()) return &*after;
  const auto before = std::prev(after);
  if (after == same.end()) return &*before;
  return shared_length(folder_of(*after), path) > shared_length(folder_of(*before), path) ? &*after : &*before;
}

std::optional<FaultFiles> FaultIndex::find(std::string_view version_name, std::string_view path) const {
  const std::size_t last = version_name.rfind('/');
  const std::size_t second = last == 0 || last == std::string_view::npos ? last : version_name.rfind('/', last - 1);
  for (const std::size_t slash : {second, last}) {
    std::string key = key_of(version_name.substr(slash + 1));
    const Entry* entry = nearest(key, path);
    if (entry == nullptr && key.size() > 1 && key.ends_with('b') && is_digit(key[key.size() - 2])) {
      key.pop_back();
      entry = nearest(key, path);
    }
    if (entry == nullptr) continue;
    FaultFiles files{entry->list, std::nullopt};
    if (!entry->candidates.empty())
      files.candidates = File{entry->list.folder, entry->candidates, entry->candidates_member};
    return files;
  }
  return std::nullopt;
}

}  // namespace doric
