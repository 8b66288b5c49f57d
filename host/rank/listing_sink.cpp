#include "host/rank/listing_sink.hpp"

#include <algorithm>

namespace doric {
namespace {

std::uint32_t size_of(const UnreadSuspects& unread, std::span<const std::uint32_t> tie) {
  std::uint32_t size = 0;
  for (const std::uint32_t bucket : tie) size += unread.count(bucket);
  return size;
}

}  // namespace

ListingSink::ListingSink(const Suspects& suspects, const Scores& scores, std::span<const std::uint32_t> faulty,
                         bool with_whole_ties)
    : with_whole_ties_(with_whole_ties) {
  by_suspect_.reserve(suspects.unit_of.size());
  for (std::size_t index = 0; index < scores.stretches.size(); ++index) {
    const std::uint32_t group = scores.stretches[index].group;
    const auto [ef, ep] = scores.spectra[scores.groups[group].spectrum];
    while (by_suspect_.size() < scores.stretch_end(index)) {
      by_suspect_.push_back(
          {suspects.unit_of[by_suspect_.size()], {}, ef, scores.columns.failing - ef, ep, scores.columns.passing - ep});
      if (!scores.posterior.empty()) by_suspect_.back().probability = scores.posterior[group];
    }
  }
  for (const std::uint32_t suspect : faulty) by_suspect_[suspect].faulty = true;
}

void ListingSink::add(const SuspectRange& range, const BucketOrder& order, std::uint32_t tied) {
  const ScoreValue value = order.value(range.bucket);
  ranking_.reserve(by_suspect_.size());
  for (std::uint32_t suspect = range.begin; suspect < range.end; ++suspect) {
    RankedUnit& ranked = ranking_.emplace_back(by_suspect_[suspect]);
    ranked.score = value;
    ranked.tied = tied;
  }
}

void ListingSink::read_rest(const UnreadSuspects& unread, const BucketOrder& order) {
  std::vector<std::uint32_t> buckets;
  for (std::uint32_t bucket = 0; bucket < unread.buckets(); ++bucket) {
    if (unread.count(bucket) != 0) buckets.push_back(bucket);
  }
  std::ranges::sort(buckets, [&](std::uint32_t a, std::uint32_t b) { return order.compare(a, b) > 0; });
  std::vector<std::size_t> tie_of(unread.buckets());
  std::vector<std::uint32_t> tie_sizes;
  for (std::size_t index = 0; index < buckets.size(); ++index) {
    if (index == 0 || order.compare(buckets[index - 1], buckets[index]) != 0) tie_sizes.push_back(0);
    tie_of[buckets[index]] = tie_sizes.size() - 1;
    tie_sizes.back() += unread.count(buckets[index]);
  }
  std::vector<SuspectRange> ranges;
  std::ranges::copy_if(unread.ranges(), std::back_inserter(ranges),
                       [&](const SuspectRange& range) { return unread.count(range.bucket) != 0; });
  std::ranges::stable_sort(ranges, {}, [&](const SuspectRange& range) { return tie_of[range.bucket]; });
  for (const SuspectRange& range : ranges) add(range, order, tie_sizes[tie_of[range.bucket]]);
}

void ListingSink::read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& order) {
  const std::uint32_t size = size_of(unread, tie);
  for (const SuspectRange& range : unread.ranges()) {
    if (std::ranges::find(tie, range.bucket) != tie.end()) add(range, order, size);
  }
  for (const std::uint32_t bucket : tie) unread.take_all(bucket);
}

std::span<const BucketRead> ListingSink::read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                                       const BucketOrder& order) {
  const std::uint32_t size = with_whole_ties_ ? 1 : size_of(unread, tie);
  const SuspectRange first = unread.take_first(tie);
  add(first, order, size);
  return last_read_ = {{first.bucket, 1, 0}};
}

}  // namespace doric
