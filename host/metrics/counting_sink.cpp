#include "host/metrics/counting_sink.hpp"

#include <utility>

namespace doric {

void CountingReader::reset(std::span<const std::uint32_t> faulty) {
  faulty_ = faulty;
  places_.assign(faulty.size(), {});
  pending_.clear();
  found_ = 0;
  clean_read_ = 0;
}

void CountingReader::start(const Unread& unread) {
  if (found_ > 0 || !pending_.empty()) return;
  for (std::uint32_t index = 0; index < faulty_.size(); ++index)
    pending_.push_back({index, unread.kind_of(faulty_[index])});
}

std::uint32_t CountingReader::faulty_in(std::uint32_t kind) const {
  return static_cast<std::uint32_t>(std::ranges::count(pending_, kind, &Pending::kind));
}

// One kind from each tie that holds a faulty suspect, in reading order.
void CountingReader::choose_pivots(const Order& order) {
  const auto is_earlier = [&](std::uint32_t a, std::uint32_t b) { return a != b && order.compare(a, b) > 0; };
  pivots_.clear();
  for (const Pending& fault : pending_) pivots_.push_back(fault.kind);
  if (first_only_) return pivots_.assign(1, std::ranges::min(pivots_, is_earlier));
  std::ranges::sort(pivots_, is_earlier);
  pivots_.erase(std::ranges::unique(pivots_, std::not_fn(is_earlier)).begin(), pivots_.end());
}

// Reads the kinds in the first `slot_count` slots. The faulty suspects among them are in the odd ones.
void CountingReader::record(const Unread& unread, std::size_t slot_count) {
  slots_.assign(slot_count + 1, {});
  for (std::uint32_t kind = 0; kind < unread.kinds(); ++kind) slots_[slot_of_[kind]].clean += unread.count(kind);
  for (const Pending& fault : pending_) --slots_[slot_of_[fault.kind]].clean;
  for (Slot& slot : std::span(slots_).first(slot_count))
    slot.above = std::exchange(clean_read_, clean_read_ + slot.clean);

  const Range* range = unread.ranges().data();
  found_ += std::erase_if(pending_, [&](const Pending& fault) {
    if (slot_of_[fault.kind] == slot_count) return false;
    Slot& slot = slots_[slot_of_[fault.kind]];
    places_[fault.index] = {slot.above, slot.clean};
    if (!in_column_order_) return true;
    const std::uint32_t suspect = faulty_[fault.index];
    for (; range->end <= suspect; ++range) slots_[slot_of_[range->kind]].swept += range->end - range->begin;
    // The decrement takes this suspect, which is not clean, out of what later ones see.
    places_[fault.index].beside = slot.swept-- + (suspect - range->begin);
    return true;
  });
}

void CountingReader::read_rest(const Unread& unread, const Order& order) {
  if (has_enough()) return;
  start(unread);
  choose_pivots(order);
  slot_of_.resize(unread.kinds());
  order.place(unread, pivots_, slot_of_.data());
  record(unread, 2 * pivots_.size());
}

void CountingReader::read_tie(Unread& unread, std::span<const std::uint32_t> tie, const Order& /*order*/) {
  start(unread);
  verdicts_.clear();
  for (const std::uint32_t kind : tie)
    verdicts_.push_back({kind, unread.count(kind) - faulty_in(kind), faulty_in(kind)});
  if (std::ranges::any_of(verdicts_, std::identity{}, &Verdicts::faulty)) {
    slot_of_.assign(unread.kinds(), 2);
    for (const std::uint32_t kind : tie) slot_of_[kind] = 1;
    record(unread, 2);
  } else {
    for (const Verdicts& verdicts : verdicts_) clean_read_ += verdicts.clean;
  }
  for (const std::uint32_t kind : tie) unread.take_all(kind);
}

std::span<const Verdicts> CountingReader::read_from_tie(Unread& unread, std::span<const std::uint32_t> tie,
                                                        const Order& order) {
  start(unread);
  if (!in_column_order_ && std::ranges::any_of(tie, [&](std::uint32_t kind) { return faulty_in(kind) > 0; })) {
    read_tie(unread, tie, order);
    return verdicts_;
  }
  const Range first = unread.take_first(tie);
  const auto fault = std::ranges::find(pending_, first.begin, [&](const Pending& each) { return faulty_[each.index]; });
  if (fault == pending_.end()) {
    ++clean_read_;
    return verdicts_ = {{first.kind, 1, 0}};
  }
  places_[fault->index] = {clean_read_, 0};
  pending_.erase(fault);
  ++found_;
  return verdicts_ = {{first.kind, 0, 1}};
}

}  // namespace doric
