#include "host/likelihood/walk.hpp"

#include <algorithm>
#include <array>

#include "kernels/cpu/pattern_loops.hpp"

namespace doric {
namespace {

// The share of the top likelihood that an estimate may leave out.
constexpr double neglected = 0x1p-24;

}  // namespace

void Walk::reset(const Scores& scores) {
  scores_ = &scores;
  order_.reset(scores);
  faulty_read_.assign(scores.columns.failing, 0);
  const std::size_t width = simd::padded_groups(scores.groups.size());
  patterns_.assign(width * 2 * scores.columns.failing_planes(), 0);
  run_shares_.assign(width, 0);
  estimates_.resize(width);
  near_.resize(width);
  for (std::uint32_t group = 0; group < scores.groups.size(); ++group) {
    run_shares_[group] = 1 / static_cast<float>(scores.runs(group));
    for (std::size_t plane = 0; plane < scores.columns.failing_planes(); ++plane) {
      const std::uint64_t word = scores.columns.word(plane, scores.groups[group].member);
      patterns_[2 * plane * width + group] = static_cast<std::uint32_t>(word);
      patterns_[(2 * plane + 1) * width + group] = static_cast<std::uint32_t>(word >> 32);
    }
  }
}

// Floats are enough to come near the top: it is at least the heaviest test's weight over the number of
// tests, so far lighter tests cannot change which groups are near it.
std::span<const std::uint32_t> Walk::groups_near_top() {
  const Columns& columns = scores_->columns;
  const std::span<const FailingTest> tests = order_.failing_tests();
  std::int64_t heaviest = Wide::zero_exponent;
  const auto has_unread = [&](std::size_t test) { return tests[test].rho > faulty_read_[test]; };
  for (std::size_t test = 0; test < tests.size(); ++test)
    heaviest = std::max(heaviest, has_unread(test) ? tests[test].sole_cause.exponent : heaviest);
  const double lightest = neglected / (static_cast<double>(columns.failing) + columns.passing);

  const std::size_t width = estimates_.size();
  std::ranges::fill(estimates_, 0);
  std::array<simd::BitWeight, 32> heavy{};
  for (std::size_t first = 0; first < tests.size(); first += heavy.size()) {
    std::size_t count = 0;
    for (std::size_t bit = 0; bit < std::min(heavy.size(), tests.size() - first); ++bit) {
      const double weight = has_unread(first + bit) ? scaled(tests[first + bit].sole_cause, heaviest) : 0;
      heavy[count] = {std::uint32_t{1} << bit, static_cast<float>(std::max(weight, lightest))};
      count += weight >= lightest ? 1 : 0;
    }
    if (count > 0)
      simd::add_pattern_weights(&patterns_[first / heavy.size() * width], width, {heavy.data(), count},
                                estimates_.data());
  }
  // Each addition rounds, and so do a few steps around them.
  const double error = neglected + order_.tolerance() + (columns.failing + 8.0) * 0x1p-24;
  const auto share = static_cast<float>(1 / (1 + 4 * error));
  return {near_.data(), simd::find_near_highest(estimates_.data(), run_shares_.data(), width, share, near_.data())};
}

std::span<const std::uint32_t> Walk::find_top() {
  tie_.clear();
  for (const std::uint32_t group : groups_near_top()) {
    const int side = tie_.empty() ? 0 : order_.settle_causal(group, tie_[0]);
    if (side > 0) tie_.clear();
    if (side >= 0) tie_.push_back(group);
  }
  return tie_;
}

void Walk::take(std::uint32_t group, std::uint32_t clean, std::uint32_t faulty, bool last) {
  if (last) run_shares_[group] = 0;
  if (clean > 0) order_.clear(group, clean);
  if (faulty > 0)
    scores_->columns.for_each_failing(scores_->groups[group].member,
                                      [&](std::uint32_t test) { faulty_read_[test] += faulty; });
}

}  // namespace doric
