#include "io/corpus/given.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/coverage/format.hpp"
#include "io/files/archive.hpp"
#include "io/names/version_pattern.hpp"

namespace doric {
namespace {

bool is_present(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

// Returns whether the folder lies below the one that the user named, and so may be one project's.
bool is_below(const Folder& folder, const std::string& given) {
  std::error_code ignored;
  return folder.role == Folder::Role::plain && !std::filesystem::equivalent(folder.path, given, ignored);
}

}  // namespace

GivenFaults::GivenFaults(const std::string& path, const std::string& columns) {
  if (is_version_pattern(path)) {
    fill_pattern(pattern_ = path, "", "--faults");
    return;
  }
  std::vector<std::pair<std::vector<FaultFiles>, bool>> patches;
  walk({&path, 1}, Archives::opened, [&](const Listing& listing) {
    if (!listing.error.empty()) throw Error(listing.error);
    if (listing.named.empty()) {
      patches.emplace_back(patch_files(listing.files), is_below(*listing.folder, path));
      return index_.add(named_fault_files(listing.files), patches.back().second);
    }
    const File& file = *std::ranges::find(listing.files, listing.named[0], &File::name);
    if (is_archive(file)) return;
    for (auto& [bug, files] : split_by_bug(file, columns))
      by_bug_.emplace(name_key(bugs_.emplace_back(bug)), std::move(files));
    if (by_bug_.empty()) single_ = with_candidates(file, listing.files);
    index_.add(named_fault_files({&file, 1}));
    patches.emplace_back(patch_files({&file, 1}), false);
  });
  // Lists of faults come before patches, since someone has chosen their lines.
  for (const auto& [files, in_project] : std::span(patches).first(index_.stems().empty() ? patches.size() : 0))
    index_.add(files, in_project);
  index_.seal();
}

std::vector<std::string> GivenFaults::version_keys() const {
  if (pattern_.empty()) return bugs_.empty() ? index_.stems() : bugs_;
  std::vector<std::string> keys;
  for (const auto& [version, path] : files_by_version(pattern_, "--faults")) keys.push_back(to_utf8(version));
  return keys;
}

bool GivenFaults::names(std::string_view version_name) const {
  if (!pattern_.empty()) return find(version_name, false, {}).has_value();
  return index_.find(version_name, "", {}) || find_by_version(by_bug_, version_name, {}) != nullptr;
}

std::optional<FaultFiles> GivenFaults::find(std::string_view version_name, bool only_version,
                                            const Projects& projects) const {
  if (!pattern_.empty()) {
    const std::string path = find_by_pattern(pattern_, version_name, "--faults");
    if (!is_present(path)) return std::nullopt;
    const std::string candidates =
        path.ends_with(".buggy.lines") ? path.substr(0, path.size() - 12) + ".candidates" : "";
    return FaultFiles{File::on_disk(path),
                      is_present(candidates) ? std::optional(File::on_disk(candidates)) : std::nullopt};
  }
  if (const FaultFiles* files = find_by_version(by_bug_, version_name, projects)) return *files;
  const auto named = index_.find(version_name, "", projects);
  if (!single_) return named ? std::optional(index_[*named]) : std::nullopt;
  const bool is_one_bugs =
      single_->list.plain_name().ends_with(".buggy.lines") || !patch_files({&single_->list, 1}).empty();
  return named || only_version || !is_one_bugs ? single_ : std::nullopt;
}

GivenOutcomes::GivenOutcomes(const std::string& path, std::string_view option)
    : path_(path), option_(option), is_pattern_(is_version_pattern(path)) {
  if (is_pattern_) {
    fill_pattern(path, "", option_);
    return;
  }
  walk({&path, 1}, Archives::left_closed, [&](const Listing& listing) {
    is_one_file_ = !listing.named.empty();
    if (is_one_file_) return reports_.push_back(File::on_disk(path));
    FolderFiles folder_files(listing.files, listing.named);
    const std::vector<File> found = folder_files.outcomes("");
    std::ranges::copy_if(found, std::back_inserter(reports_), std::not_fn(is_outcome_list));
    std::ranges::copy_if(listing.files, std::back_inserter(lists_), is_outcome_list);
    const Folder& folder = *listing.folder;
    const std::string above = folder.parent ? folder.parent->name : "";
    if (!found.empty() && folder.role == Folder::Role::plain) {
      by_version_.try_emplace(name_key(above + "/" + folder.name), found);
      if (!is_bare_id(folder.name) || !folder.parent || !is_below(folder, path) || !is_below(*folder.parent, path))
        by_version_.try_emplace(name_key(folder.name), found);
    }
    for (const File& file : listing.files) {
      if (!may_hold_input(file) || is_fault_file(file)) continue;
      const std::string project = folder.name == "trigger_tests" ? above : folder.name;
      by_version_.try_emplace(name_key(project + "/" + file.stem()), std::vector{file});
      if (!all_digits(file.stem()) && !(is_bare_id(file.stem()) && is_below(folder, path)))
        by_version_.try_emplace(name_key(file.stem()), std::vector{file});
    }
  });
  if (reports_.empty() && lists_.empty() && by_version_.empty())
    throw InputError(path, 0, "the folder holds no outcomes");
}

std::vector<File> GivenOutcomes::own(std::string_view version_name, const Projects& projects) const {
  if (is_pattern_) {
    const std::string path = find_by_pattern(path_, version_name, option_);
    try {
      return is_present(path) ? GivenOutcomes(path).common(1) : std::vector<File>();
    } catch (const InputError&) {
      return {};  // the folder is empty, which missing() reports
    }
  }
  const std::vector<File>* found = find_by_version(
      by_version_, version_name, projects, [](const std::vector<File>& files) { return files[0].folder->path; });
  return found == nullptr ? std::vector<File>() : *found;
}

std::vector<File> GivenOutcomes::common(std::size_t versions) const {
  if (is_one_file_) return reports_;
  const auto is_elsewhere = [&](const File& report) { return report.folder != reports_[0].folder; };
  if (!reports_.empty())
    return versions > 1 && std::ranges::any_of(reports_, is_elsewhere) ? std::vector<File>() : reports_;
  const bool serves_all =
      lists_.size() == 1 && (versions == 1 || std::ranges::none_of(lists_[0].path().substr(path_.size()), is_digit));
  return serves_all ? lists_ : std::vector<File>();
}

InputError GivenOutcomes::missing(std::string_view version_name) const {
  if (is_pattern_)
    return {fill_pattern(path_, version_name, option_), 0,
            "there are no outcomes here for the version " + quote(version_name)};
  return {path_, 0,
          fmt::format("no file in the folder is named after the version {}; a pattern with {{version}}, {{project}} or "
                      "{{id}} can name each version's file",
                      quote(version_name))};
}

}  // namespace doric
