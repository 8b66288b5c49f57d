#include "io/files/staged_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <ranges>
#include <vector>

#include "io/base/error.hpp"
#include "io/base/input_watch.hpp"
#include "io/files/file.hpp"

namespace doric {
namespace {

namespace fs = std::filesystem;
constexpr std::string_view aside_suffix = "-previous";

// The lock ends with the process, however that ends. Nothing is returned if the lock was not had. Doric holds
// a parent folder only for moments, so a longer wait is for someone else's lock, such as `flock . doric ...`.
Descriptor lock_folder(const fs::path& folder, bool wait) {
  Descriptor descriptor(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  for (int tries = wait ? 1000 : 1; descriptor; ::usleep(1000)) {
    if (::flock(descriptor.get(), LOCK_EX | LOCK_NB) == 0) return descriptor;
    if (errno != EWOULDBLOCK || --tries == 0) break;
  }
  return Descriptor();
}

std::vector<fs::path> entries(const fs::path& folder) {
  std::vector<fs::path> found;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); entry != fs::directory_iterator(); entry.increment(error))
    found.push_back(entry->path());
  return found;
}

bool is_present(const fs::path& path) {
  struct stat status{};
  return ::lstat(path.c_str(), &status) == 0;
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  struct stat first{};
  struct stat second{};
  return ::lstat(a.c_str(), &first) == 0 && ::lstat(b.c_str(), &second) == 0 && first.st_ino == second.st_ino &&
         first.st_dev == second.st_dev;
}

fs::path resolve(const std::string& path) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(path.empty() ? "." : path), error);
  if (error) throw cannot_write(path, error);
  return target.has_filename() ? target : target.parent_path();
}

// A mount point or the working folder cannot be swapped, nor one whose parent is read-only.
bool must_stay(const fs::path& target) {
  struct statx status{};
  if (::statx(AT_FDCWD, target.c_str(), 0, STATX_BASIC_STATS, &status) != 0) return false;
  return (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0 || is_same_file(target, ".") ||
         ::access(target.parent_path().c_str(), W_OK) != 0;
}

std::optional<std::string> first_bytes(const fs::path& file, std::size_t most) {
  std::string head(most, '\0');
  const Descriptor descriptor(::open(file.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  const ssize_t count = ::read(descriptor.get(), head.data(), head.size());
  return count < 0 ? std::nullopt : std::optional(head.substr(0, static_cast<std::size_t>(count)));
}

// A loss of power can leave a file of the right size that holds only zeros.
bool may_replace_result(const fs::path& file, std::string_view start) {
  return may_replace(file, start) || first_bytes(file, 4096).value_or("?").find_first_not_of('\0') == std::string::npos;
}

// Starts to write all the files before it waits for any, so that the disk can take them together.
bool sync_all(const std::vector<fs::path>& paths) {
  std::vector<Descriptor> files;
  for (const fs::path& path : paths) {
    const Descriptor& file = files.emplace_back(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    ::sync_file_range(file.get(), 0, 0, SYNC_FILE_RANGE_WRITE);
  }
  return std::ranges::all_of(
      files, [](const Descriptor& file) { return !file || ::fsync(file.get()) == 0 || errno == EINVAL; });
}

}  // namespace

bool may_replace(const fs::path& file, std::string_view start) {
  if (!is_present(file)) return true;
  std::optional<std::string> head = first_bytes(file, start.size() + 3);
  if (!head) return false;
  if (head->starts_with("\xEF\xBB\xBF")) head->erase(0, 3);
  return head->starts_with(start) || start.starts_with(*head);  // or it was cut short
}

Descriptor hold_folder(const std::string& path) {
  const fs::path target = resolve(path);
  return lock_folder(must_stay(target) ? target : target.parent_path(), true);
}

StagedFolder::StagedFolder(const std::string& path, std::vector<ResultFileSpec> own_files)
    : shown_path_(path),
      own_files_(std::move(own_files)),
      target_(resolve(path)),
      in_place_(must_stay(target_)),
      home_(in_place_ ? target_ : target_.parent_path()),
      prefix_(temporary_prefix(target_)),
      staging_(home_ / (prefix_ + unique_suffix())) {
  std::error_code error;
  fs::create_directories(home_, error);
  if (error) throw cannot_write(path, error);
  const Descriptor lock = lock_folder(home_, true);
  recover();
  check_target();
  if (::mkdir(staging_.c_str(), 0777) != 0) fail();
  staging_lock_ = lock_folder(staging_, false);
}

StagedFolder::~StagedFolder() { retire(staging_); }

void StagedFolder::fail() const { throw cannot_write(shown_path_); }

bool StagedFolder::is_own(const Path& file) const {
  const auto own = std::ranges::find(own_files_, file.filename().string(), &ResultFileSpec::name);
  return own != own_files_.end() && may_replace_result(file, own->start);
}

void StagedFolder::check_target() const {
  std::error_code ignored;
  if (is_present(target_) && !fs::is_directory(target_, ignored))
    throw InputError(shown_path_, 0, "this is a file, not a folder");
  // The first required file arrives first and goes last. Without it or the mark, the others are lookalikes.
  const bool written_by_doric =
      is_present(target_ / std::ranges::find(own_files_, true, &ResultFileSpec::required)->name) ||
      is_present(target_ / own_files_.back().name);
  for (const ResultFileSpec& own : own_files_) {
    const Path file = target_ / own.name;
    refuse_if_input(file);
    if (!own.required || (written_by_doric ? may_replace_result(file, own.start) : !is_present(file))) continue;
    throw InputError(join_path(shown_path_, own.name), 0,
                     "Doric did not write this file and will not replace it: move it, or choose another folder");
  }
}

// Staging folders that no process holds are those of runs that were killed.
void StagedFolder::recover() {
  for (const Path& entry : entries(home_)) {
    const std::string name = entry.filename();
    if (!name.starts_with(prefix_) || !lock_folder(entry, false)) continue;
    if (name.ends_with(aside_suffix) && !is_present(target_) && ::rename(entry.c_str(), target_.c_str()) == 0) continue;
    retire(entry);
  }
}

// Removes Doric's files, and moves those of others back to the target.
void StagedFolder::retire(const Path& folder) const {
  for (const Path& entry : entries(folder)) {
    const Path home = target_ / entry.filename();
    if (is_own(entry) || is_same_file(entry, home)) {
      ::unlink(entry.c_str());
    } else if (!is_present(home)) {
      std::error_code ignored;
      fs::rename(entry, home, ignored);
    }
  }
  ::rmdir(folder.c_str());
}

OutputFile StagedFolder::create(std::string_view name) const {
  return {Descriptor(::open((staging_ / name).c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666)),
          join_path(shown_path_, name)};
}

OutputFile StagedFolder::scratch(std::string_view shown_name) const {
  return OutputFile::scratch(staging_, join_path(shown_path_, shown_name));
}

// The old files go only once the new ones, and their folder's name, are on the disk.
void StagedFolder::commit() {
  std::vector<Path> written = entries(staging_);
  written.push_back(staging_);
  if (!sync_all(written)) fail();
  const Descriptor lock = lock_folder(home_, true);
  check_target();
  in_place_ ? move_files_in() : swap_in();
  sync_all({home_});
  retire(staging_);
}

void StagedFolder::swap_in() {
  struct stat status{};
  if (::stat(target_.c_str(), &status) != 0) {
    if (::rename(staging_.c_str(), target_.c_str()) != 0) fail();
    return;
  }
  ::chmod(staging_.c_str(), status.st_mode & 07777);
  // Linked into both folders, others' files are never missing. Their folders follow right after the swap.
  for (const Path& entry : entries(target_)) {
    std::error_code ignored;
    if (!is_own(entry)) fs::create_hard_link(entry, staging_ / entry.filename(), ignored);
  }
  if (::renameat2(AT_FDCWD, staging_.c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) == 0) return;
  if (errno == EXDEV) return move_files_in();  // a folder in the lower layer of an overlay cannot move

  // NFS cannot swap. A run that is killed between these two steps is undone by the next one.
  const Path aside = staging_.string() + std::string(aside_suffix);
  if (::rename(target_.c_str(), aside.c_str()) != 0) fail();
  if (::rename(staging_.c_str(), target_.c_str()) != 0) {
    const int cause = errno;
    std::error_code ignored;
    fs::rename(aside, target_, ignored);
    errno = cause;
    fail();
  }
  sync_all({home_});
  retire(aside);
}

// The mark of completeness goes first and comes back last, so a mixture is never taken for a result.
void StagedFolder::move_files_in() {
  for (const ResultFileSpec& own : std::views::reverse(own_files_)) {
    if (is_own(target_ / own.name)) ::unlink((target_ / own.name).c_str());
  }
  for (const ResultFileSpec& own : own_files_) {
    const Path file = staging_ / own.name;
    if (own.required && is_present(file) && ::rename(file.c_str(), (target_ / own.name).c_str()) != 0) fail();
  }
}

}  // namespace doric
