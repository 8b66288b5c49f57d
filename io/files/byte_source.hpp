// Streams of bytes, and the layers that decode them.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "io/files/file.hpp"

namespace doric {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Returns 0 only at the end. Throws an Error that gives the cause alone; the caller knows the place.
  virtual std::size_t read(char* out, std::size_t capacity) = 0;

  // The size and bytes are those of a file as it is stored; a layer knows neither. The bytes are there if they lie in
  // memory, with `padding` zeros before and after them.
  static constexpr std::size_t padding = 128;
  virtual std::uint64_t size() const { return 0; }
  virtual std::optional<std::string_view> bytes_in_place() const { return std::nullopt; }

  // Falls short only at the end.
  std::size_t read_fully(char* out, std::size_t capacity);
};

using ByteSourcePtr = std::unique_ptr<ByteSource>;

ByteSourcePtr open_bytes(const File& file);

// Puts back bytes that were read to find out what the stream holds.
ByteSourcePtr with_prefix(std::string prefix, ByteSourcePtr rest);

inline bool is_gzip(std::string_view head) { return head.starts_with("\x1F\x8B"); }

// By zlib, because libarchive's gzip filter does not verify the checksum.
ByteSourcePtr gunzip(ByteSourcePtr source);

bool is_zstd(std::string_view head);
ByteSourcePtr unzstd(ByteSourcePtr source);
// The same for xz and bzip2, known by their first ten bytes.
bool is_compressed(std::string_view head);
ByteSourcePtr decompress(ByteSourcePtr source);

// Converts text to UTF-8. Throws if iconv does not know the encoding.
ByteSourcePtr transcode(ByteSourcePtr source, const std::string& encoding);
// Returns a source with LF line ends, for files whose lines end in a lone CR.
ByteSourcePtr returns_to_newlines(ByteSourcePtr source);

}  // namespace doric
