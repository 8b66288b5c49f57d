// A technique hands its order, tie by tie, to a RankingSink. The sink of `rank` lists the suspects, and that of `eval`
// only counts them. To "read" a suspect is to inspect it, as a person who follows the ranking would.
#pragma once

#include "host/methods/order/score_value.hpp"
#include "host/methods/order/unread_suspects.hpp"

namespace doric {

// How a technique orders the buckets of an UnreadSuspects. OrderBy makes one.
class BucketOrder {
 public:
  // Above 0 if `a` is read first, and 0 for a tie.
  virtual int compare(std::uint32_t a, std::uint32_t b) const = 0;
  virtual ScoreValue value(std::uint32_t bucket) const = 0;
  // Places each unread bucket among pivots that are in strict reading order: 2i just before pivot i, 2i + 1 beside it.
  virtual void place(const UnreadSuspects& unread, std::span<const std::uint32_t> pivots,
                     std::uint32_t* slots) const = 0;

 protected:
  ~BucketOrder() = default;
};

template <class Compare, class Value>
class OrderBy final : public BucketOrder {
 public:
  OrderBy(Compare compare, Value value) : compare_(compare), value_(value) {}

  int compare(std::uint32_t a, std::uint32_t b) const override { return compare_(a, b); }
  ScoreValue value(std::uint32_t bucket) const override { return value_(bucket); }

  void place(const UnreadSuspects& unread, std::span<const std::uint32_t> pivots, std::uint32_t* slots) const override {
    if (pivots.size() > 1) return search(unread, pivots, slots);
    const std::uint32_t pivot = pivots[0];
    for (std::uint32_t bucket = 0; const std::uint32_t count : unread.counts()) {
      const int side = count == 0 ? -1 : compare_(bucket, pivot);
      slots[bucket++] = static_cast<std::uint32_t>(side <= 0) + static_cast<std::uint32_t>(side < 0);
    }
  }

 private:
  void search(const UnreadSuspects& unread, std::span<const std::uint32_t> pivots, std::uint32_t* slots) const {
    for (std::uint32_t bucket = 0; bucket < unread.buckets(); ++bucket) {
      if (unread.count(bucket) == 0) {
        slots[bucket] = static_cast<std::uint32_t>(2 * pivots.size());
        continue;
      }
      // Most buckets come after the last pivot, so the search starts there.
      std::size_t low = 0;
      std::size_t high = pivots.size();
      int side = -1;
      for (std::size_t middle = high - 1; low < high && side != 0; middle = (low + high) / 2) {
        side = compare_(bucket, pivots[middle]);
        if (side >= 0) high = middle;
        if (side < 0) low = middle + 1;
      }
      slots[bucket] = static_cast<std::uint32_t>(2 * high + (side == 0 ? 1 : 0));
    }
  }

  Compare compare_;
  Value value_;
};

// Highest key first. `key` gives a bucket's Key.
template <class KeyOf>
auto order_by_key(KeyOf key) {
  return OrderBy([=](std::uint32_t a,
                     std::uint32_t b) { return static_cast<int>(key(a) > key(b)) - static_cast<int>(key(a) < key(b)); },
                 [=](std::uint32_t bucket) { return ScoreValue{score_of(key(bucket))}; });
}

// What reading found among the suspects of one bucket.
struct BucketRead {
  std::uint32_t bucket = 0;
  std::uint32_t clean = 0;
  std::uint32_t faulty = 0;
};

// Every call for one version and technique passes the same UnreadSuspects.
class RankingSink {
 public:
  // Reads all that is left, in this order. It is the last call.
  virtual void read_rest(const UnreadSuspects& unread, const BucketOrder& order) = 0;
  // Reads all of these buckets, as one tie.
  virtual void read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& order) = 0;
  // Reads the tie's first suspect, or more if its tie policy must. The result lasts until the next call.
  virtual std::span<const BucketRead> read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                                    const BucketOrder& order) = 0;

  // If so, the technique may stop.
  virtual bool has_enough() const = 0;
  // If not, only the order matters.
  virtual bool shows_values() const = 0;

 protected:
  ~RankingSink() = default;
};

}  // namespace doric
