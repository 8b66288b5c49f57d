#include "host/metrics/lifting_sink.hpp"

#include <algorithm>

namespace doric {

void LiftingSink::reset(std::span<const UnitPart> parts, std::span<const std::uint32_t> faulty_units) {
  unit_of_.resize(parts.size());
  for (const auto [unit, line] : parts) unit_of_[line] = unit;
  is_faulty_.assign(parts.back().unit + 1, false);
  for (const std::uint32_t unit : faulty_units) is_faulty_[unit] = true;
}

void LiftingSink::start() {
  keys_.assign(is_faulty_.size(), nan_key);
  bucket_keys_.clear();
  next_key_ = 0;
  is_done_ = false;
}

void LiftingSink::meet_buckets(const UnreadSuspects& unread) {
  if (!bucket_keys_.empty()) return;
  bucket_keys_.assign(unread.buckets(), nan_key);
  faulty_lines_.assign(unread.buckets(), 0);
  for (const SuspectRange& range : unread.ranges()) {
    for (std::uint32_t line = range.begin; line < range.end; ++line)
      faulty_lines_[range.bucket] += is_faulty_[unit_of_[line]] ? 1 : 0;
  }
}

void LiftingSink::finish(const UnreadSuspects& unread) {
  is_done_ = true;
  for (const SuspectRange& range : unread.ranges()) {
    for (std::uint32_t line = range.begin; line < range.end; ++line) reach(line, bucket_keys_[range.bucket]);
  }
}

void LiftingSink::read_rest(const UnreadSuspects& unread, const BucketOrder& order) {
  if (is_done_) return;
  bucket_keys_.resize(unread.buckets(), nan_key);
  sorted_.clear();
  for (std::uint32_t bucket = 0; bucket < unread.buckets(); ++bucket) {
    if (unread.count(bucket) != 0) sorted_.push_back(bucket);
  }
  std::ranges::sort(sorted_, [&](std::uint32_t a, std::uint32_t b) { return order.compare(a, b) > 0; });
  for (std::size_t index = 0; index < sorted_.size(); ++index) {
    if (index == 0 || order.compare(sorted_[index - 1], sorted_[index]) != 0) --next_key_;
    bucket_keys_[sorted_[index]] = next_key_;
  }
  finish(unread);
}

void LiftingSink::read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& /*order*/) {
  meet_buckets(unread);
  --next_key_;
  last_read_.clear();
  for (const std::uint32_t bucket : tie) {
    last_read_.push_back({bucket, unread.count(bucket) - faulty_lines_[bucket], faulty_lines_[bucket]});
    bucket_keys_[bucket] = next_key_;
    unread.take_all(bucket);
  }
  const bool finds_a_fault = std::ranges::any_of(last_read_, std::identity{}, &BucketRead::faulty);
  if (!is_done_ && (unread.empty() || (first_only_ && finds_a_fault))) finish(unread);
}

std::span<const BucketRead> LiftingSink::read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                                       const BucketOrder& order) {
  meet_buckets(unread);
  if (!in_column_order_ && std::ranges::any_of(tie, [&](std::uint32_t bucket) { return faulty_lines_[bucket] > 0; })) {
    read_tie(unread, tie, order);
    return last_read_;
  }
  const SuspectRange first = unread.take_first(tie);
  reach(first.begin, --next_key_);
  const std::uint32_t faulty = is_faulty_[unit_of_[first.begin]] ? 1 : 0;
  faulty_lines_[first.bucket] -= faulty;
  if (unread.empty() || (first_only_ && faulty != 0)) finish(unread);
  return last_read_ = {{first.bucket, 1 - faulty, faulty}};
}

}  // namespace doric
