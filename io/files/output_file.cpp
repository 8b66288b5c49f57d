#include "io/files/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <random>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/input_watch.hpp"

namespace doric {
namespace {

namespace fs = std::filesystem;
constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;
constexpr std::size_t first_buffer_bytes = std::size_t{128} << 10;

// Through links, so that the file is replaced and not the link to it.
std::string prepare_target(const std::string& path) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path), error);
  if (!error) fs::create_directories(target.parent_path(), error);
  if (error) throw cannot_write(path, error);
  if (fs::exists(target, error) && !fs::is_regular_file(target, error))
    throw InputError(path, 0, "cannot be replaced: it is not a regular file");
  refuse_if_input(path);
  return target;
}

// A temporary file that no process holds is that of a run that was killed.
void remove_abandoned(const std::string& folder, const std::string& prefix, const fs::path& own) {
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); entry != fs::directory_iterator(); entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(prefix) || name.size() != own.filename().native().size() || name == own.filename()) continue;
    const Descriptor file(::open(entry->path().c_str(), O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
    if (file && ::flock(file.get(), LOCK_EX | LOCK_NB) == 0) ::unlink(entry->path().c_str());
  }
}

}  // namespace

OutputFile::OutputFile(Descriptor descriptor, std::string shown_path, std::size_t block_bytes)
    : descriptor_(std::move(descriptor)), shown_path_(std::move(shown_path)), block_bytes_(block_bytes) {
  if (!descriptor_) fail();
}

OutputFile OutputFile::scratch(const std::string& folder, std::string shown_path) {
  Descriptor descriptor(::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (!descriptor) {
    const std::string path = folder + "/.doric-" + unique_suffix();
    descriptor = Descriptor(::open(path.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0600));
    if (descriptor) ::unlink(path.c_str());
  }
  return {std::move(descriptor), std::move(shown_path), huge_page_bytes};  // so that most never reach the disk
}

void OutputFile::fail() const { throw cannot_write(shown_path_); }

void OutputFile::write_at(std::string_view bytes, std::uint64_t offset) {
  while (!bytes.empty()) {
    const ssize_t count = ::pwrite(descriptor_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) fail();
    bytes.remove_prefix(static_cast<std::size_t>(count));
    offset += static_cast<std::uint64_t>(count);
  }
}

// Bytes are written in whole blocks, which lets the system cache them in large pages. Those are quicker to write and to
// map.
void OutputFile::write(std::string_view bytes) {
  if (checksum_) checksum_->add(bytes);
  while (buffer_.size() + bytes.size() >= block_bytes_) {
    const std::size_t taken = block_bytes_ - buffer_.size();
    if (buffer_.empty()) {
      write_at(bytes.substr(0, taken), std::exchange(written_, written_ + taken));
    } else {
      buffer_ += bytes.substr(0, taken);
      flush();
    }
    bytes.remove_prefix(taken);
  }
  // Most files never fill a large block, and its memory would be cleared for nothing.
  buffer_.reserve(std::min(block_bytes_, std::max(buffer_.size() + bytes.size(), first_buffer_bytes)));
  buffer_ += bytes;
}

void OutputFile::flush() {
  write_at(buffer_, written_);
  written_ += buffer_.size();
  buffer_.clear();
}

void OutputFile::overwrite_start(std::string_view bytes) {
  flush();
  write_at(bytes, 0);
}

void OutputFile::append(OutputFile& scratch) {
  std::string block(std::min<std::uint64_t>(scratch.written_, block_bytes_), '\0');
  for (std::uint64_t offset = 0; offset < scratch.written_;) {
    const std::size_t wanted = std::min(block.size(), block_bytes_ - buffer_.size());
    const ssize_t count = ::pread(scratch.descriptor(), block.data(), wanted, static_cast<off_t>(offset));
    if (count <= 0) fail();
    write({block.data(), static_cast<std::size_t>(count)});
    offset += static_cast<std::uint64_t>(count);
  }
  write(scratch.buffer_);
}

void OutputFile::sync() {
  flush();
  if (::fdatasync(descriptor_.get()) != 0 && errno != EINVAL) fail();
}

void OutputFile::close() {
  flush();
  if (::close(descriptor_.release()) != 0) fail();
}

ReplacingFile::ReplacingFile(const std::string& path)
    : path_(prepare_target(path)),
      folder_(fs::path(path_).parent_path()),
      temporary_(folder_ + "/" + temporary_prefix(path_) + unique_suffix()),
      file_(create(), path, huge_page_bytes),
      lock_(::fcntl(file_.descriptor(), F_DUPFD_CLOEXEC, 0)) {
  remove_abandoned(folder_, temporary_prefix(path_), temporary_);
}

// Where the file system allows, the file has no name until it is whole, so a kill seldom leaves anything behind.
Descriptor ReplacingFile::create() {
  if (::access("/proc/self/fd", X_OK) == 0) {
    if (Descriptor nameless(::open(folder_.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666)); nameless) {
      ::flock(nameless.get(), LOCK_EX);
      return nameless;
    }
  }
  named_ = true;
  while (true) {
    Descriptor named(::open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666));
    // Until it was locked, another run could take it for abandoned.
    if (!named || ::flock(named.get(), LOCK_EX) != 0 || ::access(temporary_.c_str(), F_OK) == 0) return named;
  }
}

ReplacingFile::~ReplacingFile() {
  if (named_) ::unlink(temporary_.c_str());
}

void ReplacingFile::commit() {
  refuse_if_input(path_);
  if (struct stat old{}; ::stat(path_.c_str(), &old) == 0) ::fchmod(file_.descriptor(), old.st_mode & 0777);
  file_.sync();
  const std::string handle = fmt::format("/proc/self/fd/{}", file_.descriptor());
  if (!named_ && ::linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) file_.fail();
  named_ = true;
  file_.close();
  if (::rename(temporary_.c_str(), path_.c_str()) != 0) file_.fail();
  named_ = false;
}

void replace_file(const std::string& path, std::string_view contents) {
  ReplacingFile output(path);
  output.file().write(contents);
  output.commit();
}

std::string temporary_prefix(const std::string& target) {
  return "." + fs::path(target).filename().string().substr(0, 180) + ".doric-";
}

std::string unique_suffix() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

}  // namespace doric
