// An archive's member, kept in memory so that members can be read in any order.
#pragma once

#include <memory>
#include <string>

#include "io/text/byte_source.hpp"

namespace doric {

// The first 256 MiB that a process holds stay as they are, which is quickest. Any more is compressed.
class Member {
 public:
  explicit Member(std::uint64_t expected_size);
  Member(const Member&) = delete;
  Member& operator=(const Member&) = delete;
  ~Member();

  // An empty block ends it.
  void append(std::string_view block);

  std::uint64_t size() const { return size_; }
  // Of the bytes, however they are kept.
  std::uint64_t fingerprint() const { return fingerprint_; }

 private:
  friend class MemberSource;
  void compress(std::string_view block);

  std::string bytes_;
  std::uint64_t size_ = 0;
  std::uint64_t plain_room_ = 0;
  bool compressed_ = false;
  std::uint64_t fingerprint_ = 0;
};

ByteSourcePtr open_member(std::shared_ptr<const Member> member);

}  // namespace doric
