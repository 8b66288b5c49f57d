// The loop of cl-u: read the top suspect, clear it, and find the top again.
#pragma once

#include <array>

#include "host/likelihood/order.hpp"

namespace doric {

// Suspects from `begin` up to `end`, all of one group.
struct Range {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::uint32_t group = 0;
};

// Works on groups alone and never returns to the matrix.
class Walk {
 public:
  explicit Walk(LikelihoodOrder& order) : order_(order) {}

  // Resets the order too. The scores must outlive their use here.
  void reset(const Scores& scores);

  // The suspects not yet cleared, in column order. Some ranges may be empty.
  std::span<const Range> unread() const { return unread_; }
  std::uint32_t unread_in(std::uint32_t group) const { return unread_in_[group]; }
  std::size_t group_count() const { return unread_in_.size(); }

  // The range that begins with the first suspect of the top tie. There must be an unread suspect.
  const Range& find_top();
  // The groups of the tie that find_top() found.
  std::span<const std::uint32_t> top_tie() const { return tie_; }
  bool in_top_tie(std::uint32_t group) const { return in_tie_[group] != 0; }
  void clear_top();

  // Brings the order's likelihoods up to date with the clearings.
  void rescore();

 private:
  void gather_groups();
  std::span<const std::uint32_t> groups_near_top();

  LikelihoodOrder& order_;
  const Scores* scores_ = nullptr;
  std::vector<Range> unread_;
  std::vector<std::uint32_t> unread_in_;
  std::vector<std::uint32_t> tie_;
  std::vector<std::uint8_t> in_tie_;
  // Side by side for the vector loops; gathered at the first find_top().
  std::vector<std::uint64_t> patterns_;
  std::vector<double> run_shares_;  // 1/(ef + ep), or 0 once a group is read
  std::vector<double> estimates_;
  std::vector<std::uint32_t> near_;
  std::array<double, 64> weights_{};
  std::size_t top_ = 0;
};

}  // namespace doric
