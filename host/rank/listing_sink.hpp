// The sink that lists every suspect in the order in which it is read.
#pragma once

#include <utility>

#include "host/methods/order/ranking_sink.hpp"
#include "host/rank/ranking.hpp"

namespace doric {

class ListingSink final : public RankingSink {
 public:
  // `faulty` is rising. With `with_whole_ties`, a suspect that is read alone is a tie of its own, so that every
  // tie lies together in the list.
  ListingSink(const Suspects& suspects, const Scores& scores, std::span<const std::uint32_t> faulty,
              bool with_whole_ties);

  // Returns what the last technique listed, and is then ready for the next.
  std::vector<RankedUnit> take() { return std::exchange(ranking_, {}); }

  void read_rest(const UnreadSuspects& unread, const BucketOrder& order) override;
  void read_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie, const BucketOrder& order) override;
  std::span<const BucketRead> read_from_tie(UnreadSuspects& unread, std::span<const std::uint32_t> tie,
                                            const BucketOrder& order) override;
  bool has_enough() const override { return false; }
  bool shows_values() const override { return true; }

 private:
  void add(const SuspectRange& range, const BucketOrder& order, std::uint32_t tied);

  std::vector<RankedUnit> by_suspect_;  // with no score yet
  bool with_whole_ties_;
  std::vector<RankedUnit> ranking_;
  std::vector<BucketRead> last_read_;
};

}  // namespace doric
