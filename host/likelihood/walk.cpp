#include "host/likelihood/walk.hpp"

#include <algorithm>

#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

// The share of the top likelihood that an estimate may leave out.
constexpr double neglected = 0x1p-24;

}  // namespace

void Walk::reset(const Scores& scores) {
  scores_ = &scores;
  order_.reset(scores);
  patterns_.clear();
  unread_.resize(scores.stretches.size());
  unread_in_.assign(scores.groups.size(), 0);
  in_tie_.assign(scores.groups.size(), 0);
  tie_.clear();
  for (std::size_t index = 0; index < unread_.size(); ++index) {
    const Range& range =
        unread_[index] = {scores.stretches[index].begin, scores.stretch_end(index), scores.stretches[index].group};
    unread_in_[range.group] += range.end - range.begin;
  }
}

void Walk::gather_groups() {
  const std::size_t width = simd::padded(group_count());
  patterns_.assign(width * scores_->columns.failing_planes(), 0);
  run_shares_.assign(width, 0);
  estimates_.resize(width);
  near_.resize(width);
  for (std::uint32_t group = 0; group < group_count(); ++group) {
    run_shares_[group] = 1.0 / scores_->runs(group);
    for (std::size_t plane = 0; plane < scores_->columns.failing_planes(); ++plane) {
      patterns_[plane * width + group] = scores_->columns.word(plane, scores_->groups[group].member);
    }
  }
}

// Plain doubles are enough to find the top: it is at least the heaviest test's weight over the number of
// tests, so far lighter tests cannot change which groups are near it.
std::span<const std::uint32_t> Walk::groups_near_top() {
  const Columns& columns = scores_->columns;
  const std::span<const FailingTest> tests = order_.failing_tests();
  std::int64_t heaviest = Wide::zero_exponent;
  for (const FailingTest& test : tests) heaviest = std::max(heaviest, test.sole_cause.exponent);
  const double lightest = neglected / (static_cast<double>(columns.failing) + columns.passing);

  const std::size_t width = estimates_.size();
  std::ranges::fill(estimates_, 0);
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    std::uint64_t heavy = 0;
    for (std::size_t bit = 0; bit < std::min<std::size_t>(64, tests.size() - plane * 64); ++bit) {
      weights_[bit] = scaled(tests[plane * 64 + bit].sole_cause, heaviest);
      heavy |= std::uint64_t{weights_[bit] >= lightest} << bit;
    }
    simd::add_pattern_weights(patterns_.data() + plane * width, width, heavy, weights_.data(), estimates_.data());
  }
  const double share = 1 - 2 * (neglected + order_.tolerance());
  return {near_.data(), simd::find_near_highest(estimates_.data(), run_shares_.data(), width, share, near_.data())};
}

const Range& Walk::find_top() {
  if (patterns_.empty()) gather_groups();
  for (const std::uint32_t group : tie_) in_tie_[group] = 0;
  tie_.clear();
  for (const std::uint32_t group : groups_near_top()) {
    const int side = tie_.empty() ? 0 : order_.settle_causal(group, tie_[0]);
    if (side > 0) tie_.clear();
    if (side >= 0) tie_.push_back(group);
  }
  for (const std::uint32_t group : tie_) in_tie_[group] = 1;
  top_ = 0;
  while (!in_top_tie(unread_[top_].group) || unread_[top_].begin == unread_[top_].end) ++top_;
  return unread_[top_];
}

void Walk::clear_top() {
  Range& range = unread_[top_];
  ++range.begin;
  if (--unread_in_[range.group] == 0) run_shares_[range.group] = 0;
  order_.clear_one(range.group);
}

void Walk::rescore() {
  for (std::uint32_t group = 0; group < unread_in_.size(); ++group) {
    if (unread_in_[group] != 0) order_.rescore(group);
  }
}

}  // namespace doric
