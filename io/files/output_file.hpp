// Buffered writing that reports every failure, and files that appear whole or not at all.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/base/descriptor.hpp"
#include "io/base/hash.hpp"

namespace doric {

class OutputFile {
 public:
  // `shown_path` is the name that errors use.
  OutputFile(Descriptor descriptor, std::string shown_path, std::size_t block_bytes = std::size_t{128} << 10);

  // A file with no name, in the same file system as `folder`, for what is too big to hold in memory.
  static OutputFile scratch(const std::string& folder, std::string shown_path);

  // From now on, all that is written or appended goes into checksum().
  void start_checksum() { checksum_.emplace(); }
  std::string checksum() const { return checksum_->digits(); }

  void write(std::string_view bytes);
  void overwrite_start(std::string_view bytes);
  void append(OutputFile& scratch);
  std::uint64_t size() const { return written_ + buffer_.size(); }
  int descriptor() const { return descriptor_.get(); }

  void flush();
  // Waits until all that was written is on the disk.
  void sync();
  // Some file systems report a full disk only here.
  void close();

  [[noreturn]] void fail() const;

 private:
  void write_at(std::string_view bytes, std::uint64_t offset);

  Descriptor descriptor_;
  std::string shown_path_;
  std::size_t block_bytes_;
  std::optional<TextChecksum> checksum_;
  std::string buffer_;
  std::uint64_t written_ = 0;
};

// Until commit(), whatever was at the path stays as it was, even if the process is killed.
class ReplacingFile {
 public:
  explicit ReplacingFile(const std::string& path);
  ReplacingFile(const ReplacingFile&) = delete;
  ReplacingFile& operator=(const ReplacingFile&) = delete;
  ~ReplacingFile();

  OutputFile& file() { return file_; }
  const std::string& folder() const { return folder_; }
  void commit();

 private:
  Descriptor create();

  std::string path_;
  std::string folder_;
  std::string temporary_;
  bool named_ = false;
  OutputFile file_;
  Descriptor lock_;  // keeps the file locked after it is closed
};

void replace_file(const std::string& path, std::string_view contents);

// How the name of a hidden file or folder starts, that will become `target`.
std::string temporary_prefix(const std::string& target);
// A part of a name that no other process, on this machine or another, will choose.
std::string unique_suffix();

}  // namespace doric
