// Single files compressed with xz, zstd or bzip2, by libarchive.
#include <array>
#include <cerrno>
#include <utility>

#include "io/base/error.hpp"
#include "io/text/byte_source.hpp"
#include "io/text/libarchive.hpp"

namespace doric {
namespace {

class FilterSource final : public ByteSource {
 public:
  explicit FilterSource(ByteSourcePtr source) : source_(std::move(source)) {}

  std::size_t read(char* out, std::size_t capacity) override {
    if (!std::exchange(opened_, true)) open();
    if (empty_) return 0;
    return static_cast<std::size_t>(check(LIBARCHIVE(archive_read_data)(archive_.get(), out, capacity)));
  }

 private:
  void open() {
    LIBARCHIVE(archive_read_support_format_raw)(archive_.get());
    LIBARCHIVE(archive_read_support_format_empty)(archive_.get());
    LIBARCHIVE(archive_read_support_filter_xz)(archive_.get());
    LIBARCHIVE(archive_read_support_filter_zstd)(archive_.get());
    LIBARCHIVE(archive_read_support_filter_bzip2)(archive_.get());
    check(LIBARCHIVE(archive_read_open)(archive_.get(), this, nullptr, supply, nullptr));
    archive_entry* entry = nullptr;
    empty_ = check(LIBARCHIVE(archive_read_next_header)(archive_.get(), &entry)) == ARCHIVE_EOF;
  }

  static la_ssize_t supply(archive* handle, void* self, const void** block) {
    auto& filter = *static_cast<FilterSource*>(self);
    try {
      *block = filter.block_.data();
      return static_cast<la_ssize_t>(filter.source_->read_fully(filter.block_.data(), filter.block_.size()));
    } catch (const std::exception& error) {
      LIBARCHIVE(archive_set_error)(handle, EIO, "%s", error.what());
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
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{LIBARCHIVE(archive_read_new)(),
                                                                  LIBARCHIVE(archive_read_free)};
};

}  // namespace

bool is_compressed(std::string_view head) {
  return head.starts_with(
             "\xFD"
             "7zXZ") ||
         head.starts_with("\x28\xB5\x2F\xFD") ||
         (head.size() >= 10 && head.starts_with("BZh") && (head.substr(4, 6) == "1AY&SY" || head[4] == '\x17'));
}

ByteSourcePtr decompress(ByteSourcePtr source) { return std::make_unique<FilterSource>(std::move(source)); }

}  // namespace doric
