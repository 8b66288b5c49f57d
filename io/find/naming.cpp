#include "io/find/naming.hpp"

#include <algorithm>
#include <numeric>

#include "io/text/encoding.hpp"
#include "io/text/strings.hpp"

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
  for (const Folder* folder = version.stem.empty() ? version_folder(version.folder) : version.folder; folder != nullptr;
       folder = folder->parent.get()) {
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

std::vector<std::string> name_versions(std::span<const Whereabouts> versions) {
  std::vector<std::string> names;
  names.reserve(versions.size());
  for (const Whereabouts& version : versions) names.push_back(name_of(version, Detail::least));
  std::vector<std::size_t> order(versions.size());
  std::iota(order.begin(), order.end(), 0);
  for (Detail detail = Detail::top_folders;;
       detail = std::min(static_cast<Detail>(static_cast<int>(detail) + 1), Detail::everything)) {
    std::ranges::stable_sort(order, {}, [&](std::size_t index) { return std::string_view(names[index]); });
    bool collided = false;
    for (auto first = order.begin(); first != order.end();) {
      const auto end =
          std::find_if(first, order.end(), [&](std::size_t index) { return names[index] != names[*first]; });
      for (auto twin = first; end - first > 1 && twin != end; ++twin) {
        collided = true;
        names[*twin] = detail == Detail::everything ? names[*twin] + "~" + std::to_string(twin - first + 1)
                                                    : name_of(versions[*twin], detail);
      }
      first = end;
    }
    if (!collided) return names;
  }
}

}  // namespace doric
