#include "io/base/input_watch.hpp"

#include <sys/stat.h>

#include <atomic>
#include <filesystem>
#include <map>

#include "io/base/error.hpp"

namespace doric {
namespace {

thread_local bool is_only_looking = false;

// Returns the watched files by device and inode, each with whether it was read.
std::map<std::pair<dev_t, ino_t>, std::atomic<bool>>& watched() {
  static std::map<std::pair<dev_t, ino_t>, std::atomic<bool>> files;
  return files;
}

std::atomic<bool>* find_watched(const std::string& path) {
  struct stat status{};
  if (watched().empty() || ::stat(path.c_str(), &status) != 0) return nullptr;
  const auto found = watched().find({status.st_dev, status.st_ino});
  return found == watched().end() ? nullptr : &found->second;
}

void watch_file(const std::string& path) {
  struct stat status{};
  if (::stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode)) watched()[{status.st_dev, status.st_ino}];
}

}  // namespace

void watch_output(const std::string& path) {
  watch_file(path);
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path, error); entry != end(entry); entry.increment(error))
    watch_file(entry->path());
}

void note_input(const std::string& path) {
  if (std::atomic<bool>* was_read = is_only_looking ? nullptr : find_watched(path)) *was_read = true;
}

OnlyLooking::OnlyLooking() { is_only_looking = true; }
OnlyLooking::~OnlyLooking() { is_only_looking = false; }

void refuse_if_input(const std::string& path) {
  if (const std::atomic<bool>* was_read = find_watched(path); was_read != nullptr && *was_read)
    throw InputError(path, 0, "this is an input of the command, so it will not be replaced: choose another output");
}

}  // namespace doric
