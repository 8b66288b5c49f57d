#include "io/text/member.hpp"

#include <zstd.h>

#include <atomic>
#include <utility>

#include "io/base/hash.hpp"
#include "kernels/buffer.hpp"

namespace doric {
namespace {

constexpr std::uint64_t most_plain_bytes = std::uint64_t{256} << 20;

std::atomic<std::uint64_t>& plain_bytes() {
  static std::atomic<std::uint64_t> bytes = 0;
  return bytes;
}

}  // namespace

Member::Member(std::uint64_t expected_size) {
  if (expected_size > most_plain_bytes) return;
  if (plain_bytes().fetch_add(expected_size) + expected_size <= most_plain_bytes) {
    bytes_.reserve(plain_room_ = expected_size);
  } else {
    plain_bytes() -= expected_size;
  }
}

Member::~Member() { plain_bytes() -= plain_room_; }

void Member::append(std::string_view block) {
  fingerprint_ = hash_bytes(block, fingerprint_);
  size_ += block.size();
  if (size_ <= plain_room_) {
    bytes_ += block;
    return;
  }
  if (!std::exchange(compressed_, true)) compress(std::exchange(bytes_, {}));
  block.empty() ? bytes_.shrink_to_fit() : compress(block);
}

// A frame for each block, which is read as one stream.
void Member::compress(std::string_view block) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  if (block.empty()) return;
  Buffer<char> frame(ZSTD_compressBound(block.size()));
  const std::size_t size = ZSTD_compressCCtx(context.get(), frame.data(), frame.size(), block.data(), block.size(), 1);
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();
  bytes_.append(frame.data(), size);
}

class MemberSource final : public ByteSource {
 public:
  explicit MemberSource(std::shared_ptr<const Member> member)
      : member_(std::move(member)),
        input_{member_->bytes_.data(), member_->bytes_.size(), 0},
        context_(member_->compressed_ ? ZSTD_createDCtx() : nullptr, ZSTD_freeDCtx) {}

  std::size_t read(char* out, std::size_t capacity) override {
    ZSTD_outBuffer output{out, capacity, member_->compressed_ ? 0 : member_->bytes_.copy(out, capacity, delivered_)};
    while (output.pos == 0 && delivered_ < member_->size_) {
      if (!context_ || ZSTD_isError(ZSTD_decompressStream(context_.get(), &output, &input_)) != 0)
        throw std::bad_alloc();
    }
    delivered_ += output.pos;
    return output.pos;
  }

 private:
  std::shared_ptr<const Member> member_;
  ZSTD_inBuffer input_;
  std::uint64_t delivered_ = 0;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_;
};

ByteSourcePtr open_member(std::shared_ptr<const Member> member) {
  return std::make_unique<MemberSource>(std::move(member));
}

}  // namespace doric
