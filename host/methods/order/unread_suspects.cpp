#include "host/methods/order/unread_suspects.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace doric {

void UnreadSuspects::reset(const Scores& scores) {
  ranges_.resize(scores.stretches.size());
  for (std::size_t index = 0; index < ranges_.size(); ++index)
    ranges_[index] = {scores.stretches[index].begin, scores.stretch_end(index), scores.stretches[index].group};
  count_ranges(scores.groups.size());
}

void UnreadSuspects::reset(std::span<const std::uint32_t> bucket_of, std::size_t buckets) {
  ranges_.clear();
  for (std::uint32_t suspect = 0; suspect < bucket_of.size(); ++suspect) {
    assert(bucket_of[suspect] < buckets);
    if (ranges_.empty() || ranges_.back().bucket != bucket_of[suspect])
      ranges_.push_back({suspect, 0, bucket_of[suspect]});
    ranges_.back().end = suspect + 1;
  }
  count_ranges(buckets);
}

void UnreadSuspects::reset_to_singles(std::size_t suspects) {
  ranges_.resize(suspects);
  for (std::uint32_t suspect = 0; suspect < suspects; ++suspect) ranges_[suspect] = {suspect, suspect + 1, suspect};
  count_ranges(suspects);
}

void UnreadSuspects::count_ranges(std::size_t buckets) {
  counts_.assign(buckets, 0);
  for (const SuspectRange& range : ranges_) counts_[range.bucket] += range.end - range.begin;
  total_ = ranges_.back().end;
  latest_ = 0;
}

SuspectRange UnreadSuspects::take_first(std::span<const std::uint32_t> tie) {
  assert(std::ranges::any_of(tie, [&](std::uint32_t bucket) { return counts_[bucket] > 0; }));
  in_tie_.resize(counts_.size());
  for (const std::uint32_t bucket : tie) in_tie_[bucket] = 1;
  if (tie.size() > 1 || tie[0] != ranges_[latest_].bucket) latest_ = 0;
  while (in_tie_[ranges_[latest_].bucket] == 0 || ranges_[latest_].begin == ranges_[latest_].end) ++latest_;
  SuspectRange& range = ranges_[latest_];
  for (const std::uint32_t bucket : tie) in_tie_[bucket] = 0;
  --counts_[range.bucket];
  --total_;
  ++range.begin;
  return {range.begin - 1, range.begin, range.bucket};
}

void UnreadSuspects::take_all(std::uint32_t bucket) { total_ -= std::exchange(counts_[bucket], 0); }

}  // namespace doric
