// The sink for --aggregate max: it reads a technique's order of the lines, and gives each coarser unit the place of its
// best line.
#pragma once

#include "host/methods/order/ranking_sink.hpp"
#include "host/metrics/target.hpp"

namespace doric {

class LiftingSink final : public RankingSink {
 public:
  LiftingSink(bool first_only, Ties ties) : first_only_(first_only), in_column_order_(ties == Ties::first) {}

  // Call this for each version. Reading any line of a faulty unit finds that unit.
  void reset(std::span<const UnitPart> parts, std::span<const std::uint32_t> faulty_units);
  // Call this before each technique.
  void start();
  // Returns a key for each unit, which is higher the sooner the unit is reached.
  std::span<const Key> keys() const { return keys_; }

  void read_rest(const UnreadSuspects& unread, const BucketOrder& order) override;
  void read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& order) override;
  std::span<const BucketRead> read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                            const BucketOrder& order) override;
  bool has_enough() const override { return is_done_; }
  bool shows_values() const override { return false; }

 private:
  void meet_buckets(const UnreadSuspects& unread);
  void reach(std::uint32_t line, Key key) { keys_[unit_of_[line]] = std::max(keys_[unit_of_[line]], key); }
  void finish(const UnreadSuspects& unread);

  bool first_only_;
  bool in_column_order_;
  std::vector<std::uint32_t> unit_of_;  // by line
  std::vector<bool> is_faulty_;         // by unit

  std::vector<Key> keys_;
  Key next_key_ = 0;
  bool is_done_ = false;
  // A bucket that is read whole passes its key to its lines only at the end, so that many ties take linear time.
  std::vector<Key> bucket_keys_;
  std::vector<std::uint32_t> faulty_lines_;  // the unread ones of each bucket
  std::vector<std::uint32_t> sorted_;
  std::vector<BucketRead> last_read_;
};

}  // namespace doric
