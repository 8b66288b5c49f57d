// The suspects of one version that have not been read yet, in kinds that a technique does not tell apart.
#pragma once

#include <vector>

#include "kernels/backend.hpp"

namespace doric {

// Suspects from `begin` up to `end`, all of one kind.
struct Range {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::uint32_t kind = 0;
};

class Unread {
 public:
  // The kinds are the groups.
  void reset(const Scores& scores);
  // Each suspect has a kind below `kinds`.
  void reset(std::span<const std::uint32_t> kind_of, std::size_t kinds);

  std::size_t kinds() const { return counts_.size(); }
  std::uint32_t count(std::uint32_t kind) const { return counts_[kind]; }
  std::span<const std::uint32_t> counts() const { return counts_; }
  bool empty() const { return total_ == 0; }
  // In column order. Those of a kind whose count is 0 have been read.
  std::span<const Range> ranges() const { return ranges_; }
  std::uint32_t kind_of(std::uint32_t suspect) const {
    return find_first_past(ranges(), [=](const Range& range) { return range.end > suspect; })->kind;
  }

  // Removes and returns the first suspect, in column order, of any of these kinds. There must be one.
  Range take_first(std::span<const std::uint32_t> tie);
  void take_all(std::uint32_t kind);

 private:
  void count_ranges(std::size_t kinds);

  std::vector<Range> ranges_;
  std::vector<std::uint32_t> counts_;
  std::vector<std::uint8_t> in_tie_;
  std::uint32_t total_ = 0;
  std::size_t latest_ = 0;  // no earlier range of its kind has a suspect left
};

}  // namespace doric
