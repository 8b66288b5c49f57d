#include "io/corpus/naming.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"

namespace doric {
namespace {

using Role = Folder::Role;

// What may be added to a name, a bit each. Only versions whose names collide get any, and only what tells them apart.
constexpr std::uint8_t with_top_folders = 1;
constexpr std::uint8_t with_archives = 2;
constexpr std::uint8_t with_tool_folders = 4;
constexpr std::uint8_t with_suffix = 8;

bool is_tool_folder(std::string_view name) {
  return is_one_of(
      name, {".gzoltar", "gzoltar", "sfl", "coverage", "cov", "jacoco", "cobertura", "lcov", "flacoco", ".doric"});
}

// Build tools put a coverage tool's folder inside these.
bool is_build_folder(std::string_view name) { return is_one_of(name, {"target", "site", "build", "reports"}); }

bool has_tool_folder(const Folder& folder) {
  return is_tool_folder(folder.name) ||
         (is_one_of(folder.name, {"txt"}) && folder.parent && is_one_of(folder.parent->name, {"sfl"}));
}

// A wrapper folder, such as `results`, holds projects and is none itself.
bool is_wrapper(std::string_view name) {
  return is_one_of(name,
                   {"all",    "archive", "archives", "benchmark", "benchmarks", "bugs",     "corpus",   "coverage",
                    "data",   "dataset", "datasets", "download",  "downloads",  "files",    "gzoltars", "out",
                    "output", "outputs", "projects", "results",   "runs",       "subjects", "versions"});
}

std::string name_of(const VersionLocation& version, std::uint8_t details) {
  struct Part {
    std::string_view text;
    Role role;
    bool used;
  };
  std::vector<Part> parts;  // from the deepest up
  const bool stands_for_folder = version.stem.empty() || version.is_variant;
  const bool is_whole_file = version.stem.empty() && !version.file_name.empty() && (details & with_suffix) != 0;
  if (!version.stem.empty() || is_whole_file)
    parts.push_back({(details & with_suffix) != 0 ? version.file_name : version.stem, Role::plain, true});
  for (const Folder* folder = stands_for_folder && (details & with_tool_folders) == 0
                                  ? version_folder(version.folder.get())
                                  : version.folder.get();
       folder != nullptr; folder = folder->parent.get()) {
    const bool repeats_top = folder->role == Role::archive && !parts.empty() &&
                             parts.back().role == Role::archive_top && parts.back().text == folder->name;
    if (repeats_top && (details & with_archives) == 0) continue;
    const bool used = folder->role == Role::plain ||
                      (folder->role == Role::archive_top && (details & with_top_folders) != 0) ||
                      (folder->role == Role::archive && (details & with_archives) != 0);
    parts.push_back({folder->name, folder->role, used});
  }
  // In `Shop/1/methods`, the number is the version's and no project's.
  const bool is_in_numbered_folder = !version.stem.empty() && std::ranges::none_of(version.stem, is_digit) &&
                                     parts.size() > 1 && all_digits(parts[1].text);
  const int least_parts = version.is_variant || is_in_numbered_folder ? 3 : 2;
  // What lies inside an archive is extended by the archive's top folder, or its name, before any folder around it.
  const auto edge = std::ranges::find_if(
      parts, [](const Part& part) { return part.role == Role::archive_top || part.role == Role::archive; });
  const auto around = std::find_if(edge, parts.end(), [](const Part& part) { return part.role == Role::plain; });
  if (around != parts.end() && edge - parts.begin() < least_parts) {
    const bool repeats = !is_wrapper(around->text) && contains(lower(edge->text), lower(around->text));
    edge->used = edge->used || edge == parts.begin() || (!is_wrapper(edge->text) && !repeats);
  }
  auto count = std::ranges::count(parts, true, &Part::used);
  std::string name;
  for (const Part& part : parts) {
    if (part.used || count++ < least_parts) name.insert(0, std::string(part.text) + (name.empty() ? "" : "/"));
  }
  return to_utf8(contains(name, "/") ? name : "root/" + name);
}

}  // namespace

const Folder* version_folder(const Folder* folder) {
  if (!has_tool_folder(*folder)) return folder;
  while (folder->parent && (has_tool_folder(*folder) || is_build_folder(folder->name))) folder = folder->parent.get();
  return folder;
}

bool is_generic_stem(std::string_view stem) {
  return is_one_of(heading_key(stem),
                   {"coverage", "cov", "matrix", "covmatrix", "coveragematrix", "spectrum", "spectra"});
}

std::string_view without_generic_tail(std::string_view version_name) {
  for (bool below_tool = false; contains(version_name, "/");) {
    const std::string_view last = version_name.substr(version_name.rfind('/') + 1);
    if (!is_tool_folder(last) && !is_generic_stem(last) && !(below_tool && is_build_folder(last))) break;
    below_tool = true;
    version_name.remove_suffix(last.size() + 1);
  }
  return version_name;
}

VersionName name_version(VersionLocation version) {
  VersionName name{name_of(version, 0), nullptr};
  bool in_archive = false;
  for (const Folder* folder = version.folder.get(); folder != nullptr; folder = folder->parent.get())
    in_archive = in_archive || folder->role == Role::archive;
  if (in_archive || !version.stem.empty() || has_tool_folder(*version.folder))
    name.more = std::make_shared<VersionLocation>(std::move(version));
  return name;
}

void drop_wrappers(std::span<VersionName* const> names) {
  while (!names.empty()) {
    const std::string first = std::string(project_of(names[0]->text)) + "/";
    const bool plainly = is_wrapper(project_of(first));
    // Below a project, the next part numbers the versions.
    const auto is_wrapped = [&](const VersionName* name) {
      const std::string_view rest = std::string_view(name->text).substr(std::min(first.size(), name->text.size()));
      return name->text.starts_with(first) && contains(rest, "/") && !project_of(rest).empty() &&
             (plainly || !is_digit(project_of(rest).back()));
    };
    if (!std::ranges::all_of(names, is_wrapped)) return;
    for (VersionName* name : names) name->text.erase(0, first.size());
  }
}

namespace {

// Adds the first detail that tells some of the equal names apart. It returns false if none does.
bool add_detail(std::span<VersionName* const> twins) {
  constexpr std::array<std::uint8_t, 4> steps{with_top_folders, with_top_folders | with_archives, with_tool_folders,
                                              with_suffix};
  for (const std::uint8_t step : steps) {
    const auto longer = [&](const VersionName* name) {
      return name->more ? name_of(*name->more, name->details | step) : name->text;
    };
    const bool is_new = std::ranges::any_of(
        twins, [&](const VersionName* name) { return name->more && (name->details & step) != step; });
    if (!is_new || std::ranges::all_of(
                       twins, [first = longer(twins[0])](const std::string& text) { return text == first; }, longer))
      continue;
    for (VersionName* name : twins) {
      name->text = longer(name);
      name->details |= step;
    }
    return true;
  }
  return false;
}

}  // namespace

void make_distinct(std::vector<VersionName*> names) {
  for (bool collided = true; std::exchange(collided, false);) {
    std::ranges::stable_sort(names, {}, &VersionName::text);
    for (auto first = names.begin(), end = first; first != names.end(); first = end) {
      end = std::find_if(first, names.end(), [&](const VersionName* name) { return name->text != (*first)->text; });
      if (end - first == 1) continue;
      collided = true;
      if (add_detail({first, end})) continue;
      for (auto twin = first; twin != end; ++twin) (*twin)->text += "~" + std::to_string(twin - first + 1);
    }
  }
}

}  // namespace doric
