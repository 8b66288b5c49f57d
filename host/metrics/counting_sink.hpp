// The sink that finds the places of the faulty suspects, and sorts nothing but them.
#pragma once

#include "host/methods/order/ranking_sink.hpp"
#include "host/metrics/fault_position.hpp"
#include "host/metrics/target.hpp"

namespace doric {

class CountingSink final : public RankingSink {
 public:
  CountingSink(bool first_only, Ties ties) : first_only_(first_only), in_column_order_(ties == Ties::first) {}

  // Call this before each technique. `faulty` is rising, and must outlive its use here.
  void reset(std::span<const std::uint32_t> faulty);
  // Returns the position of each faulty suspect; with `first_only`, only the first ones are known.
  std::span<const FaultPosition> places() const { return places_; }

  void read_rest(const UnreadSuspects& unread, const BucketOrder& order) override;
  void read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& order) override;
  std::span<const BucketRead> read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                            const BucketOrder& order) override;
  bool has_enough() const override { return first_only_ ? found_ > 0 : found_ == faulty_.size(); }
  bool shows_values() const override { return false; }

 private:
  // A faulty suspect that has not been read.
  struct Pending {
    std::uint32_t index;
    std::uint32_t bucket;
  };
  struct Slot {
    std::uint32_t clean = 0;
    std::uint32_t faulty = 0;
    std::uint32_t above = 0;
    std::uint32_t faulty_above = 0;
    std::uint32_t swept = 0;  // its clean suspects so far, in column order
  };

  void start(const UnreadSuspects& unread);
  std::uint32_t faulty_in(std::uint32_t bucket) const;
  void choose_pivots(const BucketOrder& order);
  void record(const UnreadSuspects& unread, std::size_t slot_count);

  bool first_only_;
  bool in_column_order_;
  std::span<const std::uint32_t> faulty_;
  std::vector<FaultPosition> places_;
  std::vector<Pending> pending_;
  std::uint32_t found_ = 0;
  std::uint32_t clean_read_ = 0;
  std::vector<std::uint32_t> pivots_;
  std::vector<std::uint32_t> slot_of_;  // by bucket
  std::vector<Slot> slots_;
  std::vector<BucketRead> last_read_;
};

}  // namespace doric
