// The suspects of one version that have not been read yet. They come in buckets, each of which holds suspects that the
// technique cannot tell apart.
#pragma once

#include <vector>

#include "kernels/backend.hpp"

namespace doric {

// Suspects from `begin` up to `end`, all of one bucket.
struct SuspectRange {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::uint32_t bucket = 0;
};

class UnreadSuspects {
 public:
  // The buckets are the groups.
  void reset(const Scores& scores);
  // Each suspect has a bucket below `buckets`.
  void reset(std::span<const std::uint32_t> bucket_of, std::size_t buckets);
  // Each suspect is a bucket of its own, with the same number.
  void reset_to_singles(std::size_t suspects);

  std::size_t buckets() const { return counts_.size(); }
  std::uint32_t count(std::uint32_t bucket) const { return counts_[bucket]; }
  std::span<const std::uint32_t> counts() const { return counts_; }
  bool empty() const { return total_ == 0; }
  // The ranges are in column order. Those of a bucket whose count is 0 have been read.
  std::span<const SuspectRange> ranges() const { return ranges_; }
  std::uint32_t bucket_of(std::uint32_t suspect) const {
    return find_first_past(ranges(), [=](const SuspectRange& range) { return range.end > suspect; })->bucket;
  }

  // Removes and returns the first suspect, in column order, of any of these buckets. There must be one.
  SuspectRange take_first(std::span<const std::uint32_t> tie);
  void take_all(std::uint32_t bucket);

 private:
  void count_ranges(std::size_t buckets);

  std::vector<SuspectRange> ranges_;
  std::vector<std::uint32_t> counts_;
  std::vector<std::uint8_t> in_tie_;
  std::uint32_t total_ = 0;
  std::size_t latest_ = 0;  // no earlier range of its bucket has a suspect left
};

}  // namespace doric
