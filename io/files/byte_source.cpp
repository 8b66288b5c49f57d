#include "io/files/byte_source.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "io/base/descriptor.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/archive_member.hpp"

namespace doric {
namespace {

constexpr std::size_t block_bytes = 16384;

class DiskSource final : public ByteSource {
 public:
  // The file is opened without blocking, so that a named pipe cannot hang a batch.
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

class IconvSource final : public ByteSource {
 public:
  IconvSource(ByteSourcePtr source, const std::string& encoding)
      : source_(std::move(source)), encoding_(encoding), converter_(::iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1)
      throw Error("--encoding takes a name that 'iconv -l' lists, such as utf-16 or windows-1252, not " +
                  quote(encoding));
  }
  IconvSource(const IconvSource&) = delete;
  IconvSource& operator=(const IconvSource&) = delete;
  ~IconvSource() override { ::iconv_close(converter_); }

  std::size_t read(char* out, std::size_t capacity) override {
    while (pending_.empty()) {
      const std::size_t kept = input_.size();
      input_.resize(kept + block_bytes);
      input_.resize(kept + source_->read(&input_[kept], block_bytes));
      if (input_.empty()) return 0;
      pending_.resize(4 * input_.size());
      char* from = input_.data();
      char* to = pending_.data();
      std::size_t left = input_.size();
      std::size_t room = pending_.size();
      // A block may end inside a character, but the file may not.
      if (::iconv(converter_, &from, &left, &to, &room) == SIZE_MAX && (errno != EINVAL || input_.size() == kept))
        throw Error("the text is not in " + encoding_ + ", as --encoding says it is");
      input_.erase(0, input_.size() - left);
      pending_.resize(pending_.size() - room);
    }
    return drain(pending_, out, capacity);
  }

 private:
  ByteSourcePtr source_;
  std::string encoding_;
  iconv_t converter_;
  std::string input_;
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

ByteSourcePtr transcode(ByteSourcePtr source, const std::string& encoding) {
  return std::make_unique<IconvSource>(std::move(source), encoding);
}

ByteSourcePtr returns_to_newlines(ByteSourcePtr source) { return std::make_unique<ReturnSource>(std::move(source)); }

}  // namespace doric
