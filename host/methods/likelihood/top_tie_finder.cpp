#include "host/methods/likelihood/top_tie_finder.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace doric {
namespace {

// The share of the top likelihood that an estimate may leave out.
constexpr int neglected_bits = 24;
constexpr double neglected = 1.0 / (1 << neglected_bits);
// Below the exponent of any test within the limits.
constexpr std::int32_t no_exponent = -(1 << 30);

}  // namespace

void TopTieFinder::reset(const Scores& scores) {
  scores_ = &scores;
  order_.reset(scores);
  rival_ = 1;
  const Columns columns = scores.columns;
  const std::size_t words = 2 * columns.failing_planes();
  faulty_read_.assign(columns.failing, 0);
  exponents_.assign(32 * words, no_exponent);
  for (std::uint32_t test = 0; test < columns.failing; ++test) update_exponent(test);
  heavy_.resize(words);
  weights_.resize(32 * words);

  const std::size_t width = simd::padded_groups(scores.groups.size());
  run_shares_.assign(width, 0);
  estimates_.resize(width);
  near_.resize(width);
  for (std::uint32_t group = 0; group < scores.groups.size(); ++group)
    run_shares_[group] = 1 / static_cast<float>(scores.runs(group));
  blocks_.resize(width / simd::group_multiple * words);
  unions_.resize(blocks_.size());
  simd::gather_pattern_blocks(columns, scores.groups, blocks_.data(), unions_.data());
}

void TopTieFinder::update_exponent(std::uint32_t test) {
  const FailingTest& failing = order_.failing_tests()[test];
  exponents_[test] =
      failing.rho > faulty_read_[test] ? static_cast<std::int32_t>(failing.sole_cause.exponent) : no_exponent;
}

// Floats are enough to come near the top: it is at least the heaviest test's weight over the number of
// tests, so far lighter tests cannot change which groups are near it.
std::span<const std::uint32_t> TopTieFinder::groups_near_top() {
  const Columns& columns = scores_->columns;
  const std::span<const FailingTest> tests = order_.failing_tests();
  const auto range = static_cast<std::int32_t>(neglected_bits + std::bit_width(columns.failing + columns.passing));
  const std::int32_t heaviest = simd::mark_near_highest(exponents_.data(), exponents_.size(), range, heavy_.data());
  for (std::size_t word = 0; word < heavy_.size(); ++word) {
    for (std::uint32_t rest = heavy_[word]; rest != 0; rest &= rest - 1) {
      const std::size_t test = 32 * word + lowest_bit(rest);
      weights_[test] = static_cast<float>(scaled(tests[test].sole_cause, heaviest));
    }
  }
  const std::size_t width = estimates_.size();
  simd::sum_pattern_weights(blocks_.data(), unions_.data(), width, {heavy_.size(), heavy_.data(), weights_.data()},
                            estimates_.data());
  // Each addition rounds, and so do a few steps around them.
  const double error = neglected + order_.tolerance() + (columns.failing + 8.0) * 0x1p-24;
  const auto share = static_cast<float>(1 / (1 + 4 * error));
  const simd::NearHighest near =
      simd::find_near_highest(estimates_.data(), run_shares_.data(), width, share, near_.data());
  rival_ = near.count == 1 ? near.rest + 4 * error : 1;
  return {near_.data(), near.count};
}

std::span<const std::uint32_t> TopTieFinder::find_top() {
  if (rival_ < 1) return tie_;
  tie_.clear();
  for (const std::uint32_t group : groups_near_top()) {
    const int side = tie_.empty() ? 0 : order_.settle_causal(group, tie_[0]);
    if (side > 0) tie_.clear();
    if (side >= 0) tie_.push_back(group);
  }
  return tie_;
}

void TopTieFinder::take(std::uint32_t group, std::uint32_t clean, std::uint32_t faulty, bool last) {
  if (last) run_shares_[group] = 0;
  std::int32_t heaviest = no_exponent;
  scores_->columns.for_each_failing(scores_->groups[group].member, [&](std::uint32_t test) {
    order_.clear(test, clean);
    faulty_read_[test] += faulty;
    update_exponent(test);
    heaviest = std::max(heaviest, exponents_[test]);
  });
  // Clearing one unit multiplies a test's sole cause by 1 + theta plus its new value. The top group has each of these
  // tests, so no other gains on it by more than that value.
  rival_ = last || clean != 1 || faulty != 0 ? 1 : rival_ * (1 + std::ldexp(1.0, std::max(heaviest + 1, -40)));
}

}  // namespace doric
