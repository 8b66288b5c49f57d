#include "io/files/archive_member.hpp"

#include <zstd.h>

#include <atomic>
#include <utility>

namespace doric {
namespace {

constexpr std::uint64_t most_plain_bytes = std::uint64_t{256} << 20;
constexpr std::size_t block_bytes = std::size_t{128} << 10;
constexpr std::size_t padding = ByteSource::padding;

std::atomic<std::uint64_t>& plain_bytes() {
  static std::atomic<std::uint64_t> bytes = 0;
  return bytes;
}

}  // namespace

ArchiveMember::UncompressedQuota::UncompressedQuota(std::uint64_t wanted) {
  if (wanted > most_plain_bytes) return;
  if (plain_bytes().fetch_add(wanted) + wanted <= most_plain_bytes) {
    bytes = wanted;
  } else {
    plain_bytes() -= wanted;
  }
}

ArchiveMember::UncompressedQuota::~UncompressedQuota() { plain_bytes() -= bytes; }

ArchiveMember::ArchiveMember(std::uint64_t expected_size, const Read& read) : quota_(expected_size) {
  if (read_plain(read)) return;
  compress({plain_.data() + padding, size_});
  plain_ = Buffer<char>();
  Buffer<char> block(block_bytes);
  for (std::size_t count = 0; (count = read(block.data(), block.size())) != 0; size_ += count)
    compress({block.data(), count});
  compressed_.shrink_to_fit();
}

std::shared_ptr<ArchiveMember> ArchiveMember::of(std::string_view bytes) {
  return std::make_shared<ArchiveMember>(bytes.size(), [&](char* out, std::size_t capacity) {
    const std::size_t count = bytes.copy(out, capacity);
    bytes.remove_prefix(count);
    return count;
  });
}

// Reads the member, and returns false, with one byte too many read, if it does not fit its room.
bool ArchiveMember::read_plain(const Read& read) {
  plain_.resize(quota_.bytes + 2 * padding);
  char* const start = std::fill_n(plain_.data(), padding, '\0');
  for (std::size_t count = 1; count != 0; size_ += count) {
    if (size_ > quota_.bytes) return false;
    count = read(start + size_, quota_.bytes + 1 - size_);
  }
  std::fill_n(start + size_, padding, '\0');
  return true;
}

// A frame for each block, which is read as one stream.
void ArchiveMember::compress(std::string_view block) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  Buffer<char> frame(ZSTD_compressBound(block.size()));
  const std::size_t size = ZSTD_compressCCtx(context.get(), frame.data(), frame.size(), block.data(), block.size(), 1);
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();
  compressed_.append(frame.data(), size);
}

class ArchiveMemberSource final : public ByteSource {
 public:
  explicit ArchiveMemberSource(std::shared_ptr<const ArchiveMember> member)
      : member_(std::move(member)),
        input_{member_->compressed_.data(), member_->compressed_.size(), 0},
        context_(member_->plain_.empty() ? ZSTD_createDCtx() : nullptr, ZSTD_freeDCtx) {}

  std::uint64_t size() const override { return member_->size_; }

  std::optional<std::string_view> bytes_in_place() const override {
    if (member_->plain_.empty()) return std::nullopt;
    return std::string_view(member_->plain_.data() + padding, member_->size_);
  }

  std::size_t read(char* out, std::size_t capacity) override {
    const auto plain = bytes_in_place();
    ZSTD_outBuffer output{out, capacity, plain ? plain->copy(out, capacity, delivered_) : 0};
    while (output.pos == 0 && delivered_ < member_->size_) {
      if (!context_ || ZSTD_isError(ZSTD_decompressStream(context_.get(), &output, &input_)) != 0)
        throw std::bad_alloc();
    }
    delivered_ += output.pos;
    return output.pos;
  }

 private:
  std::shared_ptr<const ArchiveMember> member_;
  ZSTD_inBuffer input_;
  std::uint64_t delivered_ = 0;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_;
};

ByteSourcePtr open_member(std::shared_ptr<const ArchiveMember> member) {
  return std::make_unique<ArchiveMemberSource>(std::move(member));
}

}  // namespace doric
