// Gives equal things the same number, counting from 0 in order of first appearance.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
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
      if (slots_[slot] == vacant) return slots_[slot] = count_++;
      if (is_same(slots_[slot])) return slots_[slot];
    }
  }

  // Starts anew, and numbers the things that have these keys. `is_same` is asked about the places of two with equal
  // keys. Also lists the place of the first with each number.
  template <class IsSame>
  [[gnu::noinline]] void number_all(std::span<const std::uint64_t> keys, IsSame is_same, std::uint32_t* numbers,
                                    std::uint32_t* firsts) {
    reset(2 * keys.size());
    std::uint32_t* const slots = slots_.data();
    std::uint32_t count = 0;
    for (std::uint32_t place = 0; place < keys.size(); ++place) {
      std::size_t slot = keys[place] * 0x9E3779B97F4A7C15 >> shift_;
      std::uint32_t first = 0;
      for (;; slot = (slot + 1) & (slots_.size() - 1)) {
        // A vacant slot gives `place`. A branch on whether the thing is new could not be predicted.
        first = slots[slot] & (place | ((slots[slot] >> 31) - 1));
        if (keys[first] == keys[place] && is_same(first, place)) [[likely]]
          break;
      }
      slots[slot] = first;
      firsts[count] = place;
      numbers[place] = count;
      numbers[place] = numbers[first];
      count += first == place ? 1 : 0;
    }
    count_ = count;
  }

  std::uint32_t count() const { return count_; }

 private:
  static constexpr std::uint32_t vacant = UINT32_MAX;
  std::vector<std::uint32_t> slots_;
  std::size_t shift_ = 0;  // wider than the slots, so that the compiler knows that no store to those changes it
  std::uint32_t count_ = 0;
};

}  // namespace doric
