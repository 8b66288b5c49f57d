// An archive's member, kept in memory so that members can be read in any order.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "io/files/byte_source.hpp"
#include "kernels/buffer.hpp"

namespace doric {

// The first 256 MiB that a process holds stay as they are, and are parsed where they lie. Any more is compressed.
class ArchiveMember {
 public:
  // This function behaves as ByteSource::read().
  using Read = std::function<std::size_t(char* out, std::size_t capacity)>;

  ArchiveMember(std::uint64_t expected_size, const Read& read);
  static std::shared_ptr<ArchiveMember> of(std::string_view bytes);

  std::uint64_t size() const { return size_; }

 private:
  friend class ArchiveMemberSource;

  // A part of the 256 MiB, or nothing if too little is left.
  struct UncompressedQuota {
    explicit UncompressedQuota(std::uint64_t wanted);
    UncompressedQuota(const UncompressedQuota&) = delete;
    UncompressedQuota& operator=(const UncompressedQuota&) = delete;
    ~UncompressedQuota();

    std::uint64_t bytes = 0;
  };

  bool read_plain(const Read& read);
  void compress(std::string_view block);

  UncompressedQuota quota_;
  Buffer<char> plain_;  // with padding; empty if the member is compressed
  std::string compressed_;
  std::uint64_t size_ = 0;
};

ByteSourcePtr open_member(std::shared_ptr<const ArchiveMember> member);

}  // namespace doric
