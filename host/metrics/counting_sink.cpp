#include "host/metrics/counting_sink.hpp"

#include <cassert>
#include <utility>

namespace doric {

void CountingSink::reset(std::span<const std::uint32_t> faulty) {
  assert(std::ranges::is_sorted(faulty));
  faulty_ = faulty;
  places_.assign(faulty.size(), {});
  pending_.clear();
  found_ = 0;
  clean_read_ = 0;
}

void CountingSink::start(const UnreadSuspects& unread) {
  if (found_ > 0 || !pending_.empty()) return;
  for (std::uint32_t index = 0; index < faulty_.size(); ++index)
    pending_.push_back({index, unread.bucket_of(faulty_[index])});
}

std::uint32_t CountingSink::faulty_in(std::uint32_t bucket) const {
  return static_cast<std::uint32_t>(std::ranges::count(pending_, bucket, &Pending::bucket));
}

// One bucket from each tie that holds a faulty suspect, in reading order.
void CountingSink::choose_pivots(const BucketOrder& order) {
  const auto is_earlier = [&](std::uint32_t a, std::uint32_t b) { return a != b && order.compare(a, b) > 0; };
  pivots_.clear();
  for (const Pending& fault : pending_) pivots_.push_back(fault.bucket);
  if (first_only_) return pivots_.assign(1, std::ranges::min(pivots_, is_earlier));
  std::ranges::sort(pivots_, is_earlier);
  pivots_.erase(std::ranges::unique(pivots_, std::not_fn(is_earlier)).begin(), pivots_.end());
}

// Reads the buckets in the first `slot_count` slots. The faulty suspects among them are in the odd ones.
void CountingSink::record(const UnreadSuspects& unread, std::size_t slot_count) {
  slots_.assign(slot_count + 1, {});
  for (std::uint32_t bucket = 0; bucket < unread.buckets(); ++bucket)
    slots_[slot_of_[bucket]].clean += unread.count(bucket);
  for (const Pending& fault : pending_) ++slots_[slot_of_[fault.bucket]].faulty;
  for (Slot& slot : std::span(slots_).first(slot_count)) {
    slot.clean -= slot.faulty;
    slot.above = std::exchange(clean_read_, clean_read_ + slot.clean);
    slot.faulty_above = std::exchange(found_, found_ + slot.faulty);
  }

  const SuspectRange* range = unread.ranges().data();
  std::erase_if(pending_, [&](const Pending& fault) {
    if (slot_of_[fault.bucket] == slot_count) return false;
    Slot& slot = slots_[slot_of_[fault.bucket]];
    places_[fault.index] = {slot.above, slot.clean, slot.faulty_above};
    if (!in_column_order_) return true;
    const std::uint32_t suspect = faulty_[fault.index];
    for (; range->end <= suspect; ++range) slots_[slot_of_[range->bucket]].swept += range->end - range->begin;
    // The decrement takes this suspect, which is not clean, out of what later ones see.
    places_[fault.index].beside = slot.swept-- + (suspect - range->begin);
    return true;
  });
}

void CountingSink::read_rest(const UnreadSuspects& unread, const BucketOrder& order) {
  if (has_enough()) return;
  start(unread);
  choose_pivots(order);
  slot_of_.resize(unread.buckets());
  order.place(unread, pivots_, slot_of_.data());
  record(unread, 2 * pivots_.size());
}

void CountingSink::read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& /*order*/) {
  start(unread);
  last_read_.clear();
  for (const std::uint32_t bucket : tie)
    last_read_.push_back({bucket, unread.count(bucket) - faulty_in(bucket), faulty_in(bucket)});
  if (std::ranges::any_of(last_read_, std::identity{}, &BucketRead::faulty)) {
    slot_of_.assign(unread.buckets(), 2);
    for (const std::uint32_t bucket : tie) slot_of_[bucket] = 1;
    record(unread, 2);
  } else {
    for (const BucketRead& read : last_read_) clean_read_ += read.clean;
  }
  for (const std::uint32_t bucket : tie) unread.take_all(bucket);
}

std::span<const BucketRead> CountingSink::read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                                        const BucketOrder& order) {
  start(unread);
  if (!in_column_order_ && std::ranges::any_of(tie, [&](std::uint32_t bucket) { return faulty_in(bucket) > 0; })) {
    read_tie(unread, tie, order);
    return last_read_;
  }
  const SuspectRange first = unread.take_first(tie);
  const auto fault = std::ranges::find(pending_, first.begin, [&](const Pending& each) { return faulty_[each.index]; });
  if (fault == pending_.end()) {
    ++clean_read_;
    return last_read_ = {{first.bucket, 1, 0}};
  }
  places_[fault->index] = {clean_read_, 0, found_};
  pending_.erase(fault);
  ++found_;
  return last_read_ = {{first.bucket, 0, 1}};
}

}  // namespace doric
