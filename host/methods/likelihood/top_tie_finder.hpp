// Finds the top tie by causal likelihood, again and again as suspects are read.
#pragma once

#include "host/methods/likelihood/order.hpp"
#include "kernels/buffer.hpp"
#include "kernels/cpu/pattern_loops.hpp"

namespace doric {

// Works on groups alone and never returns to the matrix.
class TopTieFinder {
 public:
  explicit TopTieFinder(LikelihoodOrder& order) : order_(order) {}

  // Resets the order too. The scores must outlive their use here.
  void reset(const Scores& scores);

  // The groups of the top tie. There must be an unread suspect.
  std::span<const std::uint32_t> find_top();
  // The group must be of the latest top tie.
  // The clean ones are cleared; the faulty ones stay possible causes. The order's likelihoods are then out of date.
  void take(std::uint32_t group, std::uint32_t clean, std::uint32_t faulty, bool last);

 private:
  std::span<const std::uint32_t> groups_near_top();
  void update_exponent(std::uint32_t test);

  LikelihoodOrder& order_;
  const Scores* scores_ = nullptr;
  std::vector<std::uint32_t> tie_;
  // While this is below 1, the top is one group, and no other has more than this share of its likelihood.
  double rival_ = 1;
  // These counts go by failing test.
  std::vector<std::uint32_t> faulty_read_;
  std::vector<std::int32_t> exponents_;  // of its sole cause, while it has an unread suspect
  std::vector<std::uint32_t> heavy_;     // a bit each
  std::vector<float> weights_;
  // These arrays go by group, side by side for the vector loops.
  Buffer<simd::PatternBlock> blocks_;
  std::vector<std::uint32_t> unions_;
  std::vector<float> run_shares_;  // 1/(ef + ep), or 0 once a group is read
  std::vector<float> estimates_;
  std::vector<std::uint32_t> near_;
};

}  // namespace doric
