// Single files compressed with xz or bzip2, by libarchive, and with zstd, by its own library.
#include <archive.h>
#include <archive_entry.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <array>
#include <cerrno>
#include <utility>

#include "io/base/error.hpp"
#include "io/files/byte_source.hpp"

namespace doric {
namespace {

class FilterSource final : public ByteSource {
 public:
  explicit FilterSource(ByteSourcePtr source) : source_(std::move(source)) {}

  std::size_t read(char* out, std::size_t capacity) override {
    if (!std::exchange(opened_, true)) open();
    if (empty_) return 0;
    return static_cast<std::size_t>(check(archive_read_data(archive_.get(), out, capacity)));
  }

 private:
  void open() {
    archive_read_support_format_raw(archive_.get());
    archive_read_support_format_empty(archive_.get());
    archive_read_support_filter_xz(archive_.get());
    archive_read_support_filter_bzip2(archive_.get());
    check(archive_read_open(archive_.get(), this, nullptr, supply, nullptr));
    archive_entry* entry = nullptr;
    empty_ = check(archive_read_next_header(archive_.get(), &entry)) == ARCHIVE_EOF;
  }

  static la_ssize_t supply(archive* handle, void* self, const void** block) {
    auto& filter = *static_cast<FilterSource*>(self);
    try {
      *block = filter.block_.data();
      return static_cast<la_ssize_t>(filter.source_->read_fully(filter.block_.data(), filter.block_.size()));
    } catch (const std::exception& error) {
      archive_set_error(handle, EIO, "%s", error.what());
      return ARCHIVE_FATAL;
    }
  }

  static la_ssize_t check(la_ssize_t status) {
    if (status < 0) throw Error("the compressed data is cut short or damaged");
    return status;
  }

  ByteSourcePtr source_;
  std::array<char, 16384> block_{};
  bool opened_ = false;
  bool empty_ = false;
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(), archive_read_free};
};

class ZstdSource final : public ByteSource {
 public:
  explicit ZstdSource(ByteSourcePtr source) : source_(std::move(source)) {
    if (!context_) throw std::bad_alloc();
  }

  std::size_t read(char* out, std::size_t capacity) override {
    ZSTD_outBuffer output{out, capacity, 0};
    while (output.pos == 0) {
      if (input_.pos == input_.size) input_ = {block_.data(), source_->read(block_.data(), block_.size()), 0};
      if (input_.size == 0 && !in_frame_) return 0;
      const std::size_t status = ZSTD_decompressStream(context_.get(), &output, &input_);
      if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge)
        throw Error("its zstd window is past the limit of 128 MiB: unpack it first, with 'zstd -d --long=31'");
      if (ZSTD_isError(status) != 0 || (input_.size == 0 && output.pos == 0 && status != 0))
        throw Error("the compressed data is cut short or damaged");
      in_frame_ = status != 0;
    }
    return output.pos;
  }

 private:
  ByteSourcePtr source_;
  std::array<char, 65536> block_{};
  ZSTD_inBuffer input_{};
  bool in_frame_ = false;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

}  // namespace

// pzstd starts with a skippable frame.
bool is_zstd(std::string_view head) {
  return head.starts_with("\x28\xB5\x2F\xFD") ||
         (head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18");
}

ByteSourcePtr unzstd(ByteSourcePtr source) { return std::make_unique<ZstdSource>(std::move(source)); }

bool is_compressed(std::string_view head) {
  return head.starts_with(
             "\xFD"
             "7zXZ") ||
         (head.size() >= 10 && head.starts_with("BZh") && (head.substr(4, 6) == "1AY&SY" || head[4] == '\x17'));
}

ByteSourcePtr decompress(ByteSourcePtr source) { return std::make_unique<FilterSource>(std::move(source)); }

}  // namespace doric
