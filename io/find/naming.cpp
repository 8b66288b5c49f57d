#include "io/find/naming.hpp"

#include <algorithm>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using Role = Folder::Role;

// How much goes into a name. Each step is taken only by the versions whose names still collide.
enum class Detail : std::uint8_t { least, top_folders, archives, suffix, everything };

// Such a folder holds projects, and is none.
bool is_wrapper(std::string_view name) {
  return is_one_of(name,
                   {"all",    "archive", "archives", "benchmark", "benchmarks", "bugs",     "corpus",   "coverage",
                    "data",   "dataset", "datasets", "download",  "downloads",  "files",    "gzoltars", "out",
                    "output", "outputs", "projects", "results",   "runs",       "subjects", "versions"});
}

std::string name_of(const VersionLocation& version, Detail detail) {
  struct Part {
    std::string_view text;
    Role role;
    bool used;
  };
  std::vector<Part> parts;  // from the deepest up
  if (!version.stem.empty())
    parts.push_back({detail >= Detail::suffix ? version.file_name : version.stem, Role::plain, true});
  for (const Folder* folder = version.stem.empty() ? version_folder(version.folder.get()) : version.folder.get();
       folder != nullptr; folder = folder->parent.get()) {
    const bool repeats_top = folder->role == Role::archive && !parts.empty() &&
                             parts.back().role == Role::archive_top && parts.back().text == folder->name;
    if (repeats_top && detail < Detail::archives) continue;
    const bool used = folder->role == Role::plain ||
                      (folder->role == Role::archive_top && detail >= Detail::top_folders) ||
                      (folder->role == Role::archive && detail >= Detail::archives);
    parts.push_back({folder->name, folder->role, used});
  }
  // What lies inside an archive is extended by the archive's top folder, or its name, before any folder around it.
  const auto edge = std::ranges::find_if(
      parts, [](const Part& part) { return part.role == Role::archive_top || part.role == Role::archive; });
  const auto around = std::find_if(edge, parts.end(), [](const Part& part) { return part.role == Role::plain; });
  if (around != parts.end() && edge - parts.begin() < 2) {
    const bool repeats = !is_wrapper(around->text) && contains(lower(edge->text), lower(around->text));
    edge->used = edge->used || edge == parts.begin() || (!is_wrapper(edge->text) && !repeats);
  }
  auto count = std::ranges::count(parts, true, &Part::used);
  std::string name;
  for (const Part& part : parts) {
    if (part.used || count++ < 2) name.insert(0, std::string(part.text) + (name.empty() ? "" : "/"));
  }
  return to_utf8(contains(name, "/") ? name : "root/" + name);
}

}  // namespace

const Folder* version_folder(const Folder* folder) {
  const bool nested = is_one_of(folder->name, {"txt"}) && folder->parent && is_one_of(folder->parent->name, {"sfl"}) &&
                      folder->parent->parent;
  if (nested) folder = folder->parent->parent.get();
  return folder->name == ".gzoltar" && folder->parent ? folder->parent.get() : folder;
}

VersionName name_version(VersionLocation version) {
  VersionName name{name_of(version, Detail::least), nullptr};
  bool in_archive = false;
  for (const Folder* folder = version.folder.get(); folder != nullptr; folder = folder->parent.get())
    in_archive = in_archive || folder->role == Role::archive;
  if (in_archive || !version.stem.empty()) name.more = std::make_shared<VersionLocation>(std::move(version));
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

void make_distinct(std::vector<VersionName*> names) {
  for (Detail detail = Detail::top_folders;;
       detail = std::min(static_cast<Detail>(static_cast<int>(detail) + 1), Detail::everything)) {
    std::ranges::stable_sort(names, {}, &VersionName::text);
    bool collided = false;
    for (auto first = names.begin(); first != names.end();) {
      const auto end =
          std::find_if(first, names.end(), [&](const VersionName* name) { return name->text != (*first)->text; });
      for (auto twin = first; end - first > 1 && twin != end; ++twin) {
        collided = true;
        VersionName& name = **twin;
        if (detail == Detail::everything) {
          name.text += "~" + std::to_string(twin - first + 1);
        } else if (name.more) {
          name.text = name_of(*name.more, detail);
        }
      }
      first = end;
    }
    if (!collided) return;
  }
}

}  // namespace doric
