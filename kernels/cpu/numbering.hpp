// Gives equal things the same number, counting from 0 in order of first appearance.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace doric {

class Numbering {
 public:
  void reset(std::size_t most) {
    const std::size_t bits = std::bit_width(most) + 1;
    slots_.assign(std::size_t{1} << bits, vacant);
    shift_ = 64 - bits;
    count_ = 0;
  }

  template <class IsSame>
  std::uint32_t number(std::uint64_t hash, IsSame is_same) {
    for (std::size_t slot = hash >> shift_;; slot = (slot + 1) & (slots_.size() - 1)) {
      if (slots_[slot] == vacant) return slots_[slot] = static_cast<std::uint32_t>(count_++);
      if (is_same(slots_[slot])) return slots_[slot];
    }
  }

  // Does not branch on whether the thing is new, which cannot be predicted. For that, the caller must first keep it
  // under the number count(), which `is_same` may then be asked about.
  template <class IsSame>
  std::uint32_t number_kept(std::uint64_t hash, IsSame is_same) {
    for (std::size_t slot = hash >> shift_;; slot = (slot + 1) & (slots_.size() - 1)) {
      const std::uint32_t known = std::min(slots_[slot], count());
      if (!is_same(known)) continue;
      count_ += known == count_ ? 1 : 0;
      return slots_[slot] = known;
    }
  }

  std::uint32_t count() const { return static_cast<std::uint32_t>(count_); }

 private:
  static constexpr std::uint32_t vacant = UINT32_MAX;
  std::vector<std::uint32_t> slots_;
  // Wider than the slots, so that the compiler knows that no store to those changes them.
  std::size_t shift_ = 0;
  std::size_t count_ = 0;
};

}  // namespace doric
