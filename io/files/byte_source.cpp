#include "io/files/byte_source.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "io/base/descriptor.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/files/archive_member.hpp"

namespace doric {
namespace {

constexpr std::size_t block_bytes = 16384;

class DiskSource final : public ByteSource {
 public:
  // Not blocking, so that a named pipe cannot hang a batch.
  explicit DiskSource(const std::string& path) : descriptor_(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    if (!descriptor_) throw Error("cannot be opened: " + system_message(errno));
  }

  std::uint64_t size() const override {
    struct stat status{};
    return ::fstat(descriptor_.get(), &status) == 0 ? static_cast<std::uint64_t>(status.st_size) : 0;
  }

  std::size_t read(char* out, std::size_t capacity) override {
    while (true) {
      const ssize_t count = ::read(descriptor_.get(), out, capacity);
      if (count >= 0) return static_cast<std::size_t>(count);
      // A pipe that has a writer is worth waiting for.
      if (errno == EAGAIN && ::fcntl(descriptor_.get(), F_SETFL, 0) == 0) continue;
      if (errno != EINTR) throw Error("cannot be read: " + system_message(errno));
    }
  }

 private:
  Descriptor descriptor_;
};

std::size_t drain(std::string& pending, char* out, std::size_t capacity) {
  const std::size_t count = pending.copy(out, capacity);
  pending.erase(0, count);
  return count;
}

class PrefixSource final : public ByteSource {
 public:
  PrefixSource(std::string prefix, ByteSourcePtr rest) : prefix_(std::move(prefix)), rest_(std::move(rest)) {}

  std::size_t read(char* out, std::size_t capacity) override {
    return prefix_.empty() ? rest_->read(out, capacity) : drain(prefix_, out, capacity);
  }

 private:
  std::string prefix_;
  ByteSourcePtr rest_;
};

class GzipSource final : public ByteSource {
 public:
  explicit GzipSource(ByteSourcePtr source) : source_(std::move(source)) {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  GzipSource(const GzipSource&) = delete;
  GzipSource& operator=(const GzipSource&) = delete;
  ~GzipSource() override { inflateEnd(&stream_); }

  std::size_t read(char* out, std::size_t capacity) override {
    const auto room = static_cast<uInt>(std::min<std::size_t>(capacity, 1U << 30));
    stream_.next_out = reinterpret_cast<Bytef*>(out);
    stream_.avail_out = room;
    while (stream_.avail_out == room) {
      if (stream_.avail_in == 0) {
        stream_.next_in = reinterpret_cast<Bytef*>(block_.data());
        stream_.avail_in = static_cast<uInt>(source_->read(block_.data(), block_.size()));
      }
      // Members may follow one another, and tape tools pad the last with zeros.
      if (complete_ && (stream_.avail_in == 0 || *stream_.next_in == 0)) return 0;
      if (std::exchange(complete_, false)) inflateReset(&stream_);
      const int status = inflate(&stream_, Z_NO_FLUSH);
      complete_ = status == Z_STREAM_END;
      if (status == Z_BUF_ERROR) throw Error("the gzip data is cut short");
      if (status != Z_OK && !complete_) throw Error("the gzip data is damaged");
    }
    return room - stream_.avail_out;
  }

 private:
  ByteSourcePtr source_;
  z_stream stream_{};
  std::array<char, block_bytes> block_{};
  bool complete_ = false;
};

class NarrowSource final : public ByteSource {
 public:
  NarrowSource(ByteSourcePtr source, std::size_t width, bool big_endian)
      : source_(std::move(source)), width_(width), big_endian_(big_endian) {}

  std::size_t read(char* out, std::size_t capacity) override {
    std::array<char, block_bytes> block{};
    while (pending_.empty()) {
      const std::size_t count = source_->read_fully(block.data(), block.size());
      if (count % width_ != 0) throw Error("the text ends in the middle of a UTF-16 or UTF-32 character");
      if (count == 0) return 0;
      for (std::size_t offset = 0; offset < count; offset += width_) convert(block.data() + offset);
    }
    return drain(pending_, out, capacity);
  }

 private:
  void convert(const char* bytes) {
    char32_t code = 0;
    for (std::size_t index = 0; index < width_; ++index) {
      code = code << 8 | static_cast<unsigned char>(bytes[big_endian_ ? index : width_ - 1 - index]);
    }
    const char32_t lead = std::exchange(lead_, 0);
    const bool trail = code >= 0xDC00 && code < 0xE000;
    if (lead != 0 && !trail) append_utf8(pending_, U'\uFFFD');
    if (code >= 0xD800 && code < 0xDC00) {
      lead_ = code;
    } else if (trail && lead != 0) {
      append_utf8(pending_, 0x10000 + ((lead - 0xD800) << 10) + (code - 0xDC00));
    } else {
      append_utf8(pending_, trail || code > 0x10FFFF ? U'\uFFFD' : code);
    }
  }

  ByteSourcePtr source_;
  std::size_t width_;
  bool big_endian_;
  char32_t lead_ = 0;
  std::string pending_;
};

class ReturnSource final : public ByteSource {
 public:
  explicit ReturnSource(ByteSourcePtr source) : source_(std::move(source)) {}

  std::size_t read(char* out, std::size_t capacity) override {
    const std::size_t count = source_->read(out, capacity);
    std::replace(out, out + count, '\r', '\n');
    return count;
  }

 private:
  ByteSourcePtr source_;
};

}  // namespace

std::size_t ByteSource::read_fully(char* out, std::size_t capacity) {
  std::size_t total = 0;
  while (total < capacity) {
    const std::size_t count = read(out + total, capacity - total);
    if (count == 0) break;
    total += count;
  }
  return total;
}

ByteSourcePtr open_bytes(const File& file) {
  if (file.member) return open_member(file.member);
  return std::make_unique<DiskSource>(file.path());
}

ByteSourcePtr with_prefix(std::string prefix, ByteSourcePtr rest) {
  return std::make_unique<PrefixSource>(std::move(prefix), std::move(rest));
}

ByteSourcePtr gunzip(ByteSourcePtr source) { return std::make_unique<GzipSource>(std::move(source)); }

ByteSourcePtr narrow(ByteSourcePtr source, std::size_t width, bool big_endian) {
  return std::make_unique<NarrowSource>(std::move(source), width, big_endian);
}

ByteSourcePtr returns_to_newlines(ByteSourcePtr source) { return std::make_unique<ReturnSource>(std::move(source)); }

}  // namespace doric
