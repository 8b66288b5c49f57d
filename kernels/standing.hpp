// Where a method puts a marked suspect, in counts: all that is needed of its scores to judge it.
#pragma once

#include "kernels/portable.hpp"

namespace doric {

// Three counts in one word, so that standings add up as numbers do and cross the bus in eight bytes.
class Standing {
 public:
  static constexpr std::size_t most_marked = 0xFFFF;

  Standing() = default;
  DORIC_SHARED explicit Standing(std::uint64_t word) : word_(word) {}
  DORIC_SHARED Standing(std::uint64_t above, std::uint64_t beside, std::uint64_t marked)
      : word_(above | beside << 24 | marked << 48) {}

  // Unmarked suspects with a higher score.
  std::uint32_t above() const { return word_ & 0xFFFFFF; }
  // Unmarked suspects in its tie; under Job::in_column_order, only those before it.
  std::uint32_t beside() const { return word_ >> 24 & 0xFFFFFF; }
  // Marked suspects in its tie; under Job::stands_each, those above its tie.
  std::uint32_t marked() const { return static_cast<std::uint32_t>(word_ >> 48); }

  std::uint64_t word() const { return word_; }

 private:
  std::uint64_t word_;
};

}  // namespace doric
