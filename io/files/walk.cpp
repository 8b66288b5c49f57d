#include "io/files/walk.hpp"

#include <dirent.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/archive.hpp"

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

bool is_tools_folder(std::string_view name) {
  return name.starts_with(".git") || contains(name, "cache") ||
         is_one_of(name, {".hg", ".svn", ".venv", ".tox", ".idea", ".vscode", ".gradle", ".mvn"});
}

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
    const std::string_view name = entry->d_name;
    if (name == "." || name == "..") continue;
    if (is_clutter(name)) {
      if (entry->d_type == DT_DIR && name[0] == '.' && !is_tools_folder(name))
        contents.listing.hidden.emplace_back(name);
      continue;
    }
    mode_t kind = DTTOIF(entry->d_type);
    // A broken link stays in as a file, so that a version which needs it says so.
    if (!S_ISDIR(kind) && !S_ISREG(kind))
      kind = ::fstatat(::dirfd(stream.get()), entry->d_name, &status, 0) == 0 ? status.st_mode : S_IFREG;
    if (S_ISDIR(kind)) contents.subfolders.emplace_back(entry->d_name);
    if (S_ISREG(kind)) contents.listing.files.push_back({folder, entry->d_name, nullptr});
  }
  std::ranges::sort(contents.listing.files, {}, &File::name);
  std::ranges::sort(contents.subfolders);
  std::ranges::sort(contents.listing.hidden);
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

FolderPtr make_folder(const fs::path& path, const std::string& written, std::ptrdiff_t shared) {
  FolderPtr folder;
  for (const fs::path& part : path) {
    const auto role = shared-- > 0 ? Folder::Role::above_arguments : Folder::Role::plain;
    folder = std::make_shared<Folder>(Folder{folder, part == "/" ? "root" : part.string(), written, role});
  }
  return folder;
}

std::vector<Identity> ancestors_of(const Folder& folder) {
  std::vector<Identity> ancestors;
  std::error_code ignored;
  for (fs::path path = fs::canonical(folder.path.empty() ? "." : folder.path, ignored); path.has_relative_path();) {
    path = path.parent_path();
    struct stat status{};
    if (::stat(path.c_str(), &status) == 0) ancestors.emplace_back(status.st_dev, status.st_ino);
  }
  return ancestors;
}

Listing list_named(const FolderPtr& folder, std::vector<std::string> named) {
  Listing listing = list(folder).listing;
  listing.error.clear();
  listing.hidden.clear();
  std::ranges::sort(named);
  for (const std::string& name : named) {
    const auto place = std::ranges::lower_bound(listing.files, name, {}, &File::name);
    if (place == listing.files.end() || place->name != name) listing.files.insert(place, {folder, name, nullptr});
  }
  listing.named = std::move(named);
  return listing;
}

// A folder with all that lies below it; or, once it is opened, the folder alone.
struct Branch {
  FolderPtr folder;
  std::vector<std::string> named = {};
  std::shared_ptr<const std::vector<Identity>> ancestors = nullptr;  // null for an argument
  bool opened = false;
  std::optional<Listing> listing = {};  // stays empty if the folder is passed over

  // Returns the branches below.
  std::vector<Branch> open() {
    if (std::exchange(opened, true)) return {};
    if (!named.empty()) {
      listing = list_named(folder, std::move(named));
      return {};
    }
    Contents contents = list(folder);
    auto lineage = std::make_shared<std::vector<Identity>>(ancestors ? *ancestors : ancestors_of(*folder));
    if (std::ranges::find(*lineage, contents.identity) != lineage->end()) return {};
    if (ancestors && std::ranges::binary_search(contents.listing.files, "pyvenv.cfg", {}, &File::name)) return {};
    listing = std::move(contents.listing);
    lineage->push_back(contents.identity);
    std::vector<Branch> below;
    below.reserve(contents.subfolders.size());
    for (const std::string& name : contents.subfolders)
      below.push_back({std::make_shared<Folder>(Folder{folder, name, join_path(folder->path, name)}), {}, lineage});
    return below;
  }
};

std::vector<Branch> argument_branches(std::map<fs::path, Root> roots) {
  std::vector<Branch> branches;
  if (roots.empty()) return branches;
  const fs::path& first = roots.begin()->first;
  const auto shared = std::distance(first.begin(), std::ranges::mismatch(first, roots.rbegin()->first).in1);
  const fs::path* walked = nullptr;
  for (auto& [path, root] : roots) {
    // Paths sort part by part, so those inside a folder come right after it.
    if (walked != nullptr && std::ranges::mismatch(*walked, path).in1 == walked->end()) continue;
    if (root.whole) {
      walked = &path;
      root.named.clear();
    }
    branches.push_back({make_folder(path, root.written, shared), std::move(root.named)});
  }
  return branches;
}

// Opens the tree level by level, until it has this many closed branches or none.
void spread(std::vector<Branch>& branches, std::size_t wanted) {
  for (std::size_t closed = branches.size(); closed > 0 && closed < wanted;) {
    closed = 0;
    for (Branch& branch : std::exchange(branches, {})) {
      std::vector<Branch> below = branch.open();
      closed += below.size();
      branches.push_back(std::move(branch));
      std::ranges::move(below, std::back_inserter(branches));
    }
  }
}

Delivery in_turn(std::vector<Delivery> deliveries) {
  return [all = std::move(deliveries)] {
    for (const Delivery& deliver : all) {
      if (deliver) deliver();
    }
  };
}

class Walker {
 public:
  Walker(Archives archives, const ListingVisitor& visit, const MemberParser& parse)
      : archives_(archives), visit_(visit), parse_(parse) {}

  void walk(std::vector<Branch> branches, unsigned threads) {
    // The work is split also on one thread, since what is found in a branch is held until all of it is walked.
    spread(branches, std::size_t{16} * threads);
    const bool any_closed = !std::ranges::all_of(branches, &Branch::opened);
    run_each(branches.size(), any_closed ? threads : 1, [&](std::size_t index) {
      std::vector<Delivery> deliveries;
      descend(std::move(branches[index]), deliveries);
      return in_turn(std::move(deliveries));
    });
    run_each(found_archives_.size(), threads, [&](std::size_t index) {
      std::vector<Delivery> deliveries;
      std::ranges::transform(list_archive(found_archives_[index], parse_), std::back_inserter(deliveries),
                             std::cref(visit_));
      return in_turn(std::move(deliveries));
    });
  }

 private:
  void descend(Branch branch, std::vector<Delivery>& deliveries) {
    std::vector<Branch> below = branch.open();
    if (!branch.listing) return;
    const Listing& listing = *branch.listing;
    for (const File& file : listing.files) {
      const bool wanted = listing.named.empty() || std::ranges::binary_search(listing.named, file.name);
      if (archives_ == Archives::opened && wanted && is_archive(file))
        deliveries.emplace_back([this, file] { found_archives_.push_back(file); });
    }
    deliveries.push_back(visit_(listing));
    for (Branch& next : below) descend(std::move(next), deliveries);
  }

  Archives archives_;
  const ListingVisitor& visit_;
  const MemberParser& parse_;
  std::vector<File> found_archives_;
};

}  // namespace

void walk(std::span<const std::string> paths, Archives archives, unsigned threads, const ListingVisitor& visit,
          const MemberParser& parse) {
  Walker(archives, visit, parse).walk(argument_branches(find_roots(paths)), threads);
}

void walk(std::span<const std::string> paths, Archives archives, const std::function<void(const Listing&)>& visit) {
  walk(paths, archives, 1, [&](const Listing& listing) {
    visit(listing);
    return Delivery();
  });
}

bool is_clutter(std::string_view name) {
  if (name == ".gzoltar" || name == ".coverage" || name.starts_with(".coverage.")) return false;
  return (name.starts_with('.') && name != "." && name != "..") ||
         is_one_of(name, {"__macosx", "__pycache__", "node_modules", "site-packages"});
}

bool may_hold_input(const File& file) {
  return !file.plain_name().ends_with(".ranking.csv") &&
         !is_one_of(file.extension(),
                    {".java", ".class", ".jar", ".ser", ".py",   ".pyc",  ".c",    ".cc",  ".cpp",   ".h",
                     ".hpp",  ".o",     ".a",   ".so",  ".gcno", ".gcda", ".html", ".css", ".js",    ".png",
                     ".jpg",  ".pdf",   ".md",  ".sh",  ".tex",  ".bak",  ".orig", ".swp", ".doric", ".gif",
                     ".svg",  ".rs",    ".go",  ".ts",  ".whl",  ".exe",  ".dll"}) &&
         !file.name.ends_with('~');
}

}  // namespace doric
