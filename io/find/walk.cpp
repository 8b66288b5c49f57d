#include "io/find/walk.hpp"

#include <dirent.h>
#include <oneapi/tbb/parallel_for.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "io/error.hpp"
#include "io/find/archive.hpp"
#include "io/text/strings.hpp"

namespace doric {
namespace {

namespace fs = std::filesystem;
using FolderPtr = std::shared_ptr<const Folder>;
using Identity = std::pair<dev_t, ino_t>;

struct Contents {
  Listing listing;
  std::vector<std::string> subfolders;
  Identity identity;
};

Contents list(const FolderPtr& folder) {
  Contents contents{{folder, {}}, {}, {}};
  const std::unique_ptr<DIR, int (*)(DIR*)> stream(::opendir(folder->path.empty() ? "." : folder->path.c_str()),
                                                   ::closedir);
  struct stat status{};
  if (!stream || ::fstat(::dirfd(stream.get()), &status) != 0) {
    contents.listing.error = InputError(folder->path, 0, "cannot be opened: " + system_message(errno)).what();
    return contents;
  }
  contents.identity = {status.st_dev, status.st_ino};
  while (const dirent* entry = ::readdir(stream.get())) {
    if (entry->d_name[0] == '.' || is_clutter(entry->d_name)) continue;
    mode_t kind = DTTOIF(entry->d_type);
    // A broken link stays in as a file, so that a version which needs it says so.
    if (!S_ISDIR(kind) && !S_ISREG(kind))
      kind = ::fstatat(::dirfd(stream.get()), entry->d_name, &status, 0) == 0 ? status.st_mode : S_IFREG;
    if (S_ISDIR(kind)) contents.subfolders.emplace_back(entry->d_name);
    if (S_ISREG(kind)) contents.listing.files.push_back({folder, entry->d_name, nullptr});
  }
  std::ranges::sort(contents.listing.files, {}, &File::name);
  std::ranges::sort(contents.subfolders);
  return contents;
}

// One argument that is a folder, or all the arguments that are files of one folder.
struct Root {
  std::string written;
  bool whole = false;
  std::vector<std::string> named;
};

std::map<fs::path, Root> find_roots(std::span<const std::string> paths) {
  std::map<fs::path, Root> roots;
  for (const std::string& path : paths) {
    struct stat status{};
    if (::stat(path.c_str(), &status) != 0) throw InputError(path, 0, system_message(errno));
    const bool folder = S_ISDIR(status.st_mode);
    if (!folder && !S_ISREG(status.st_mode)) throw InputError(path, 0, "this is neither a folder nor a regular file");
    const fs::path written = folder ? fs::path(path) : fs::path(path).parent_path();
    Root& root = roots[(fs::absolute(written.empty() ? "." : written) / "").lexically_normal().parent_path()];
    root.written = written;
    root.whole = root.whole || folder;
    if (!folder) root.named.push_back(fs::path(path).filename());
  }
  return roots;
}

class Walker {
 public:
  Walker(Archives archives, const ListingVisitor& visit) : archives_(archives), visit_(visit) {}

  void walk(std::map<fs::path, Root> roots) {
    if (roots.empty()) return;
    const fs::path& first = roots.begin()->first;
    const auto shared = std::distance(first.begin(), std::ranges::mismatch(first, roots.rbegin()->first).in1);
    const fs::path* walked = nullptr;
    for (auto& [path, root] : roots) {
      // Paths sort part by part, so those inside a folder come right after it.
      if (walked != nullptr && std::ranges::mismatch(*walked, path).in1 == walked->end()) continue;
      const FolderPtr folder = make_folder(path, root.written, shared);
      if (root.whole) {
        walked = &path;
        remember_ancestors(path);
        descend(folder, true);
      } else {
        visit_named(folder, std::move(root.named));
      }
    }
    open_archives();
  }

 private:
  static FolderPtr make_folder(const fs::path& path, const std::string& written, std::ptrdiff_t shared) {
    FolderPtr folder;
    for (const fs::path& part : path) {
      const auto role = shared-- > 0 ? Folder::Role::above_arguments : Folder::Role::plain;
      folder = std::make_shared<Folder>(Folder{folder, part == "/" ? "root" : part.string(), written, role});
    }
    return folder;
  }

  void remember_ancestors(const fs::path& root) {
    ancestors_.clear();
    std::error_code ignored;
    for (fs::path path = fs::canonical(root, ignored); path.has_relative_path();) {
      path = path.parent_path();
      struct stat status{};
      if (::stat(path.c_str(), &status) == 0) ancestors_.emplace_back(status.st_dev, status.st_ino);
    }
  }

  void descend(const FolderPtr& folder, bool is_argument) {
    Contents contents = list(folder);
    if (std::ranges::find(ancestors_, contents.identity) != ancestors_.end()) return;
    if (!is_argument && std::ranges::binary_search(contents.listing.files, "pyvenv.cfg", {}, &File::name)) return;
    deliver(contents.listing);
    ancestors_.push_back(contents.identity);
    for (const std::string& name : contents.subfolders) {
      descend(std::make_shared<Folder>(Folder{folder, name, join_path(folder->path, name)}), false);
    }
    ancestors_.pop_back();
  }

  void visit_named(const FolderPtr& folder, std::vector<std::string> named) {
    Listing listing = list(folder).listing;
    listing.error.clear();
    std::ranges::sort(named);
    for (const std::string& name : named) {
      const auto place = std::ranges::lower_bound(listing.files, name, {}, &File::name);
      if (place == listing.files.end() || place->name != name) listing.files.insert(place, {folder, name, nullptr});
    }
    listing.named = std::move(named);
    deliver(listing);
  }

  void deliver(const Listing& listing) {
    for (const File& file : listing.files) {
      const bool wanted = listing.named.empty() || std::ranges::binary_search(listing.named, file.name);
      if (archives_ == Archives::opened && wanted && is_archive(file)) found_archives_.push_back(file);
    }
    visit_(listing);
  }

  void open_archives() {
    if (found_archives_.empty()) return;
    std::vector<std::vector<Listing>> listings(found_archives_.size());
    tbb::parallel_for(std::size_t{0}, listings.size(),
                      [&](std::size_t index) { listings[index] = list_archive(found_archives_[index]); });
    for (const auto& archive : listings) std::ranges::for_each(archive, visit_);
  }

  Archives archives_;
  const ListingVisitor& visit_;
  std::vector<Identity> ancestors_;
  std::vector<File> found_archives_;
};

}  // namespace

void walk(std::span<const std::string> paths, Archives archives, const ListingVisitor& visit) {
  Walker(archives, visit).walk(find_roots(paths));
}

bool is_clutter(std::string_view name) {
  return (name.starts_with('.') && name != "." && name != "..") ||
         is_one_of(name, {"__macosx", "__pycache__", "node_modules", "site-packages"});
}

}  // namespace doric
