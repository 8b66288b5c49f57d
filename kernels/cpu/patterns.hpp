// The failing tests of each group, as rows of bits.
#pragma once

#include <vector>

#include "kernels/backend.hpp"

namespace doric {

class Patterns {
 public:
  void reset(const Scores& scores) {
    width_ = scores.columns.failing_planes();
    words_.clear();
    for (const Group& group : scores.groups) {
      for (std::size_t plane = 0; plane < width_; ++plane)
        words_.push_back(scores.columns.pattern(plane, group.member));
    }
  }

  std::size_t width() const { return width_; }
  std::span<const std::uint64_t> operator[](std::size_t group) const { return {&words_[group * width_], width_}; }

 private:
  std::size_t width_ = 0;
  std::vector<std::uint64_t> words_;
};

inline bool has_test(std::span<const std::uint64_t> tests, std::size_t test) {
  return (tests[test / 64] >> (test % 64) & 1) != 0;
}

inline bool is_subset(std::span<const std::uint64_t> part, std::span<const std::uint64_t> whole) {
  return std::ranges::equal(part, whole, [](std::uint64_t some, std::uint64_t all) { return (some & ~all) == 0; });
}

}  // namespace doric
