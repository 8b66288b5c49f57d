#include "io/files/text_stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/input_watch.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

using namespace std::string_view_literals;

// Small enough that a block is still in the cache when it is parsed.
constexpr std::size_t block_bytes = std::size_t{128} << 10;
constexpr std::size_t head_bytes = 8192;

thread_local std::string_view current_encoding;

// Such text starts with a byte-order mark, or with a character that has a zero half.
bool is_wide_text(std::string_view head) {
  return head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF") || head.starts_with("\0\0\xFE\xFF"sv) ||
         (head.size() >= 4 && (head[0] == 0) != (head[1] == 0) && (head[0] == 0) == (head[2] == 0) &&
          (head[1] == 0) == (head[3] == 0));
}

[[noreturn]] void refuse_size(std::string_view path, std::size_t limit) {
  throw InputError(path, 0, fmt::format("past the limit of {} GiB for a file of this kind", limit >> 30));
}

}  // namespace

WideTextError::WideTextError(std::string_view path, std::string_view head)
    : InputError(path, 0, "the text is in UTF-16, it seems: give --encoding utf-16, or save it as UTF-8") {
  std::ranges::copy_if(head, std::back_inserter(narrow_head), [](char c) { return static_cast<signed char>(c) > 0; });
}

EncodingScope::EncodingScope(std::string_view encoding) : previous_(std::exchange(current_encoding, encoding)) {}
EncodingScope::~EncodingScope() { current_encoding = previous_; }

TextStream::TextStream(const File& file, bool as_text) : path_(file.path()) {
  if (!file.member) note_input(path_);
  open(file);
  if (stored_size_ > limits::file_bytes) refuse_size(path_, limits::file_bytes);
  if (is_gzip(peek(4))) decode(gunzip);
  if (is_zstd(peek(4))) decode(unzstd);
  if (is_compressed(peek(10))) decode(decompress);
  if (!as_text) return;
  // PowerShell's files lie beside those of other tools, so a wide encoding is taken to mean only the files that are
  // wide.
  const std::string encoding(file.is_utf8 ? "" : current_encoding);
  const bool is_wide = is_wide_text(peek(4));
  if (is_wide != (contains(encoding, "16") || contains(encoding, "32"))) {
    if (is_wide) throw WideTextError(path_, peek(head_bytes));
  } else if (!encoding.empty()) {
    decode([&](ByteSourcePtr source) { return transcode(std::move(source), encoding); });
  }
  while (peek(3).starts_with("\xEF\xBB\xBF")) begin_ += 3;

  std::string_view ahead = peek(head_bytes);
  while (!ended_ && ahead.size() < limits::line_bytes && !contains(ahead, "\n") &&
         !contains(ahead.substr(0, ahead.size() - 1), "\r")) {
    ahead = peek(std::min(2 * ahead.size(), limits::line_bytes));
  }
  if (!contains(ahead, "\n") && contains(ahead, "\r")) decode(returns_to_newlines);
  if (const auto bytes = source_->bytes_in_place()) stay_in_place(*bytes);
}

void TextStream::open(const File& file) {
  buffer_.assign(padding, ' ');
  text_ = buffer_.data();
  try {
    source_ = open_bytes(file);
    stored_size_ = source_->size();
  } catch (const Error& error) {
    fail(error.what());
  }
}

void TextStream::decode(const std::function<ByteSourcePtr(ByteSourcePtr)>& layer) {
  source_ = layer(with_prefix(std::string(peek(0)), std::move(source_)));
  begin_ = end_ = padding;
  total_ = 0;
  ended_ = false;
}

void TextStream::stay_in_place(std::string_view bytes) {
  text_ = bytes.data() - padding;
  begin_ = padding + total_ - (end_ - begin_);
  end_ = padding + bytes.size();
  ended_ = true;
}

std::size_t TextStream::read(char* out, std::size_t capacity) {
  std::size_t count = 0;
  try {
    if (!ended_) count = source_->read(out, capacity);
  } catch (const Error& error) {
    throw InputError(path_, line_ == 0 ? 0 : line_ + 1, error.what());
  }
  ended_ = count == 0;
  total_ += count;
  if (total_ > limits::file_bytes) refuse_size(path_, limits::file_bytes);
  return count;
}

void TextStream::fill(std::size_t bytes) {
  if (ended_) return;
  std::memmove(buffer_.data() + padding, buffer_.data() + begin_, end_ - begin_);
  end_ -= begin_ - padding;
  begin_ = padding;
  while (!ended_ && end_ - begin_ < bytes) {
    // The first read is short, since the head is all that is wanted of many files.
    const std::size_t block = total_ == 0 ? std::min(head_bytes, stored_size_ + padding)
                                          : std::min(block_bytes, std::max(stored_size_, total_));
    grow(buffer_, end_ + block + padding, end_);
    text_ = buffer_.data();
    end_ += read(buffer_.data() + end_, block);
  }
  std::memset(buffer_.data() + end_, 0, padding);
}

std::optional<std::string_view> TextStream::next_line() {
  std::string_view ahead = peek(1);
  if (ahead.empty()) return std::nullopt;
  std::size_t end = ahead.find('\n');
  while (end == std::string_view::npos && !ended_ && ahead.size() <= limits::line_bytes) {
    const std::size_t searched = ahead.size();
    ahead = peek(std::min(2 * searched, limits::line_bytes + 1));
    end = ahead.find('\n', searched);
  }
  std::string_view line = ahead.substr(0, end);
  skip_lines(std::min(line.size() + 1, ahead.size()));
  if (line.size() > limits::line_bytes)
    fail(fmt::format("the line is past the limit of {} MiB", limits::line_bytes >> 20));
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

void TextStream::fail(std::string_view cause) const { throw InputError(path_, line_, cause); }

Buffer<char> read_whole(const File& file, bool as_text) {
  for (std::uint64_t size = 0;;) {
    TextStream stream(file, as_text);
    size = std::max(size, stream.stored_size_);
    if (size > limits::whole_file_bytes) refuse_size(file.path(), limits::whole_file_bytes);
    const std::string_view head = stream.peek(0);
    Buffer<char> text(std::max<std::size_t>(size, head.size()) + TextStream::padding);
    std::size_t used = head.copy(text.data(), head.size());
    while (!stream.ended_ && used + TextStream::padding <= text.size()) {
      used += stream.read(text.data() + used, text.size() - used);
    }
    if (stream.ended_) {
      std::memset(text.data() + used, 0, TextStream::padding);
      text.resize(used);
      if (!as_text || is_utf8({text.data(), used})) return text;
      const std::string converted = to_utf8({text.data(), used});
      text.assign(converted.size() + TextStream::padding, 0);
      text.resize(converted.copy(text.data(), converted.size()));
      return text;
    }
    // The text is longer than the file, so it is compressed. Measure it before allocating for it.
    for (size = used; !stream.ended_; size += stream.read(stream.buffer_.data(), stream.buffer_.size())) {
      if (size > limits::whole_file_bytes) refuse_size(file.path(), limits::whole_file_bytes);
    }
  }
}

File rereadable_file(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_other(path, ignored)) return File::on_disk(path);
  std::string bytes;
  for (TextStream stream(File::on_disk(path)); const auto line = stream.next_line(); bytes += '\n') {
    if (bytes.size() + line->size() > limits::whole_file_bytes) refuse_size(path, limits::whole_file_bytes);
    bytes += *line;
  }
  return File::in_memory(path, bytes);
}

std::string read_head(const File& file) { return std::string(TextStream(file).peek(head_bytes).substr(0, head_bytes)); }

std::size_t line_at(std::string_view text, std::size_t offset) {
  return 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

}  // namespace doric
