#include "io/find/naming.hpp"

#include <algorithm>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using Role = Folder::Role;

// How much goes into a name. Each step is taken only by the versions whose names still collide.
enum class Detail : std::uint8_t { least, top_folders, archives, suffix, everything };

std::string name_of(const Whereabouts& version, Detail detail) {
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
  return nested ? folder->parent->parent.get() : folder;
}

VersionName name_version(Whereabouts version) {
  VersionName name{name_of(version, Detail::least), nullptr};
  bool in_archive = false;
  for (const Folder* folder = version.folder.get(); folder != nullptr; folder = folder->parent.get())
    in_archive = in_archive || folder->role == Role::archive;
  if (in_archive || !version.stem.empty()) name.more = std::make_shared<Whereabouts>(std::move(version));
  return name;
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
