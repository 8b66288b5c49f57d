#include "io/find/given.hpp"

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/archive.hpp"
#include "io/formats/format.hpp"

namespace doric {
namespace {

template <class Map>
const typename Map::mapped_type* find_by_name(const Map& map, std::string_view version_name) {
  for (const std::string& key : version_keys(version_name)) {
    if (const auto found = map.find(key); found != map.end()) return &found->second;
  }
  return nullptr;
}

}  // namespace

GivenFaults::GivenFaults(const std::string& path) {
  walk({&path, 1}, Archives::opened, [&](const Listing& listing) {
    if (!listing.error.empty()) throw Error(listing.error);
    if (listing.named.empty()) return index_.add(named_fault_files(listing.files));
    const File& file = *std::ranges::find(listing.files, listing.named[0], &File::name);
    if (is_archive(file)) return;
    for (auto& [bug, files] : split_fault_positions(file)) by_bug_.emplace(name_key(bug), std::move(files));
    if (by_bug_.empty()) single_ = with_candidates(file, listing.files);
    index_.add(named_fault_files({&file, 1}));
  });
  index_.seal();
}

bool GivenFaults::names(std::string_view version_name) const {
  return index_.find(version_name, "") || find_by_name(by_bug_, version_name) != nullptr;
}

std::optional<FaultFiles> GivenFaults::find(std::string_view version_name, bool only_version) const {
  if (const FaultFiles* files = find_by_name(by_bug_, version_name)) return *files;
  const auto named = index_.find(version_name, "");
  if (!single_) return named ? std::optional(index_[*named]) : std::nullopt;
  return named || only_version || !single_->list.plain_name().ends_with(".buggy.lines") ? single_ : std::nullopt;
}

GivenOutcomes::GivenOutcomes(const std::string& path) {
  walk({&path, 1}, Archives::left_closed, [&](const Listing& listing) {
    if (!listing.named.empty()) return common_.push_back(File::on_disk(path));
    FolderFiles folder_files(listing.files, listing.named);
    const std::vector<File> found = folder_files.outcomes("");
    std::ranges::copy(found, std::back_inserter(common_));
    const Folder& folder = *listing.folder;
    const std::string above = folder.parent ? folder.parent->name : "";
    if (!found.empty() && folder.role == Folder::Role::plain) {
      for (const std::string& name : {above + "/" + folder.name, folder.name})
        by_version_.try_emplace(name_key(name), found);
    }
    for (const File& file : listing.files) {
      if (!may_hold_input(file) || is_fault_file(file)) continue;
      const std::string project = folder.name == "trigger_tests" ? above : folder.name;
      for (const std::string& name : {project + "/" + file.stem(), file.stem()}) {
        if (!all_digits(name)) by_version_.try_emplace(name_key(name), std::vector{file});
      }
    }
  });
  if (common_.empty() && by_version_.empty()) throw InputError(path, 0, "the folder holds no outcomes");
}

std::vector<File> GivenOutcomes::own(std::string_view version_name) const {
  const std::vector<File>* found = find_by_name(by_version_, version_name);
  return found == nullptr ? std::vector<File>() : *found;
}

}  // namespace doric
