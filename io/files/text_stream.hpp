// The one place where files become text: compression, the encoding, byte-order marks and line ends are settled here.
#pragma once

#include <functional>
#include <optional>

#include "io/base/error.hpp"
#include "io/files/byte_source.hpp"
#include "kernels/buffer.hpp"

namespace doric {

class WideTextError : public InputError {
 public:
  WideTextError(std::string_view path, std::string_view head);

  std::string narrow_head;  // the start of the text, as far as it is ASCII
};

// While one of these lives, its thread reads text in this encoding, which must outlive it. An empty name means UTF-8.
class EncodingScope {
 public:
  explicit EncodingScope(std::string_view encoding);
  EncodingScope(const EncodingScope&) = delete;
  EncodingScope& operator=(const EncodingScope&) = delete;
  ~EncodingScope();

 private:
  std::string_view previous_;
};

// Views last until the next call that reads. Every failure is an InputError.
class TextStream {
 public:
  // Vector code may read this far before and after any view.
  static constexpr std::size_t padding = ByteSource::padding;

  // Unless `as_text`, it only decompresses.
  explicit TextStream(const File& file, bool as_text = true);

  // What lies ahead: at least `bytes`, unless the file ends first. Zeros follow it.
  std::string_view peek(std::size_t bytes) {
    if (end_ - begin_ < bytes) fill(bytes);
    return {text_ + begin_, end_ - begin_};
  }
  // Passes over lines that the caller has peeked at, with their line ends.
  void skip_lines(std::size_t bytes, std::size_t lines = 1) {
    begin_ += bytes;
    line_ += lines;
  }

  // Returns the next line, without its LF or CRLF.
  std::optional<std::string_view> next_line();

  // The number of the line last taken.
  std::size_t line() const { return line_; }
  bool line_was_ended() const { return text_[begin_ - 1] == '\n'; }
  const std::string& path() const { return path_; }
  std::uint64_t stored_size() const { return stored_size_; }
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  friend Buffer<char> read_whole(const File& file, bool as_text);

  void open(const File& file);
  void decode(const std::function<ByteSourcePtr(ByteSourcePtr)>& layer);
  void stay_in_place(std::string_view bytes);
  void fill(std::size_t bytes);
  std::size_t read(char* out, std::size_t capacity);

  std::string path_;
  std::uint64_t stored_size_ = 0;
  ByteSourcePtr source_;
  Buffer<char> buffer_;
  const char* text_ = nullptr;  // the buffer, or the file itself if it lies in memory
  std::size_t begin_ = padding;
  std::size_t end_ = padding;
  std::size_t line_ = 0;
  std::uint64_t total_ = 0;
  bool ended_ = false;
};

// A whole file, with TextStream::padding bytes of capacity to spare. Text is valid UTF-8.
Buffer<char> read_whole(const File& file, bool as_text);
inline Buffer<char> read_text(const File& file) { return read_whole(file, true); }
inline Buffer<char> read_bytes(const File& file) { return read_whole(file, false); }

// Returns the file at this path, or a copy in memory if it is a pipe, which can be read only once.
File rereadable_file(const std::string& path);

// The first few kilobytes of a file's text, to tell its format by.
std::string read_head(const File& file);

// The line, from 1, that holds this offset.
std::size_t line_at(std::string_view text, std::size_t offset);

}  // namespace doric
