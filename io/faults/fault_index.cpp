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

std::vector<FaultFiles> patch_files(std::span<const File> files) {
  std::vector<FaultFiles> all;
  for (const File& file : files) {
    if (is_one_of(file.extension(), {".patch", ".diff"}) && !file.plain_name().ends_with(".test.patch"))
      all.push_back({file, std::nullopt});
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

void FaultIndex::add(std::span<const FaultFiles> all, bool in_project) {
  for (const FaultFiles& files : all) {
    std::string stem = files.list.stem();
    if (files.list.plain_name().ends_with(buggy_suffix) || files.list.plain_name().ends_with(".src.patch"))
      stem.resize(stem.rfind('.'));
    const Id list = keep(files);
    const bool is_bare = is_bare_id(stem);
    if (!is_bare || !in_project) entries_.push_back({name_key(stem), list});
    const Folder* folder = files.list.folder.get();
    // Defects4J has Lang/patches/1.src.patch.
    const bool is_in_patches = folder != nullptr && folder->name == "patches" && folder->parent &&
                               files.list.plain_name().ends_with(".src.patch");
    if (is_in_patches) folder = folder->parent.get();
    stems_.push_back(is_bare && (in_project || is_in_patches) ? folder->name + "/" + stem : stem);
    for (int depth = 0; depth < 2 && folder != nullptr && (is_bare || depth == 0);
         ++depth, folder = folder->parent.get())
      entries_.push_back({name_key(folder->name + "/" + stem), list});
  }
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

std::optional<FaultIndex::Id> FaultIndex::find(std::string_view version_name, std::string_view path,
                                               const Projects& projects) const {
  for (const VersionKey& key : version_keys(version_name)) {
    const auto found = nearest(key.text, path);
    if (found && (!key.is_id_alone || projects.may_go_by_id(version_name, files_.folder_path(*found)))) return found;
  }
  return std::nullopt;
}

}  // namespace doric
