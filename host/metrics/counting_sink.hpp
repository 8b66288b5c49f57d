// The reader that finds the places of the faulty suspects, and sorts nothing but them.
#pragma once

#include "host/methods/order/ranking_sink.hpp"
#include "host/metrics/effort_rule.hpp"

namespace doric {

class CountingReader final : public Reader {
 public:
  CountingReader(const Target& target, Ties ties)
      : first_only_(target.is_first_unit()), in_column_order_(ties == Ties::first) {}

  // Before each technique. `faulty` is rising, and must outlive its use here.
  void reset(std::span<const std::uint32_t> faulty);
  // Of each faulty suspect that the target needs.
  std::span<const Place> places() const { return places_; }

  void read_rest(const Unread& unread, const Order& order) override;
  void read_tie(Unread& unread, std::span<const std::uint32_t> tie, const Order& order) override;
  std::span<const Verdicts> read_from_tie(Unread& unread, std::span<const std::uint32_t> tie,
                                          const Order& order) override;
  bool has_enough() const override { return first_only_ ? found_ > 0 : found_ == faulty_.size(); }
  bool shows_values() const override { return false; }

 private:
  // A faulty suspect that has not been read.
  struct Pending {
    std::uint32_t index;
    std::uint32_t kind;
  };
  struct Slot {
    std::uint32_t clean = 0;
    std::uint32_t above = 0;
    std::uint32_t swept = 0;  // its clean suspects so far, in column order
  };

  void start(const Unread& unread);
  std::uint32_t faulty_in(std::uint32_t kind) const;
  void choose_pivots(const Order& order);
  void record(const Unread& unread, std::size_t slot_count);

  bool first_only_;
  bool in_column_order_;
  std::span<const std::uint32_t> faulty_;
  std::vector<Place> places_;
  std::vector<Pending> pending_;
  std::size_t found_ = 0;
  std::uint32_t clean_read_ = 0;
  std::vector<std::uint32_t> pivots_;
  std::vector<std::uint32_t> slot_of_;  // by kind
  std::vector<Slot> slots_;
  std::vector<Verdicts> verdicts_;
};

}  // namespace doric
