#include "host/methods/likelihood/order.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace doric {

void LikelihoodOrder::reset(const Scores& scores) {
  scores_ = &scores;
  tolerance_ = likelihood_error(scores.columns);
  tests_.assign(scores.failing_tests.begin(), scores.failing_tests.end());
  causal_.resize(scores.groups.size());
  for (std::size_t group = 0; group < causal_.size(); ++group) causal_[group] = scores.groups[group].likelihoods.causal;
}

void LikelihoodOrder::rescore(std::uint32_t group) {
  causal_[group] =
      sum_likelihoods(scores_->columns, scores_->groups[group].member, scores_->runs(group), tests_.data()).causal;
}

void LikelihoodOrder::rescore_all() {
  sums_.add_up(scores_->columns, scores_->groups, tests_);
  for (std::uint32_t group = 0; group < causal_.size(); ++group)
    causal_[group] = sums_.of(group, scores_->runs(group)).causal;
}

// Each failing test of a counts a_count times, and each of b counts -b_count times.
void LikelihoodOrder::collect_terms(std::uint32_t a, std::uint32_t b, std::int64_t a_count, std::int64_t b_count) {
  terms_.clear();
  for (std::size_t plane = 0; plane < scores_->columns.failing_planes(); ++plane) {
    const std::uint64_t of_a = scores_->columns.pattern(plane, scores_->groups[a].member);
    const std::uint64_t of_b = scores_->columns.pattern(plane, scores_->groups[b].member);
    for (std::uint64_t rest = a_count == b_count ? of_a ^ of_b : of_a | of_b; rest != 0; rest &= rest - 1) {
      const std::uint32_t bit = lowest_bit(rest);
      const FailingTest& test = tests_[plane * 64 + bit];
      terms_.push_back(
          {test.rho,
           static_cast<std::int64_t>(of_a >> bit & 1) * a_count - static_cast<std::int64_t>(of_b >> bit & 1) * b_count,
           test.sole_cause});
    }
  }
}

void LikelihoodOrder::merge_terms() {
  std::ranges::sort(terms_, {}, &Term::rho);
  for (std::size_t index = 1; index < terms_.size(); ++index) {
    if (terms_[index].rho == terms_[index - 1].rho) terms_[index].count += std::exchange(terms_[index - 1].count, 0);
  }
  std::erase_if(terms_, [](const Term& term) { return term.count == 0; });
}

int LikelihoodOrder::rough_sign() const {
  std::int64_t top = Wide::zero_exponent;
  for (const Term& term : terms_) top = std::max(top, term.size.exponent);
  double sum = 0;
  double size = 0;
  for (const Term& term : terms_) {
    const double value = static_cast<double>(term.count) * scaled(term.size, top);
    sum += value;
    size += std::abs(value);
  }
  return static_cast<int>(sum > size * tolerance_) - static_cast<int>(-sum > size * tolerance_);
}

// 1/(2^rho - 1) is 2^-rho plus 2^-rho/(2^rho - 1). Where the first parts of the leading terms add up to
// exactly 0, as for half the runs and one more unit, only their second parts are left.
void LikelihoodOrder::cancel_leading_powers() {
  constexpr std::int64_t largest = std::int64_t{1} << 61;
  std::size_t cancelled = 0;
  std::int64_t sum = 0;
  for (std::size_t index = 0; index < terms_.size(); ++index) {
    if (sum != 0) {
      const std::uint32_t shift = terms_[index].rho - terms_[index - 1].rho;
      if (shift > 60 || std::abs(sum) > largest >> shift) break;
      sum *= std::int64_t{1} << shift;
    }
    sum += terms_[index].count;
    if (sum == 0) cancelled = index + 1;
  }
  for (Term& term : std::span(terms_).first(cancelled)) term.size.exponent -= term.rho;
}

int LikelihoodOrder::settle_causal(std::uint32_t a, std::uint32_t b) {
  collect_terms(a, b, scores_->runs(b), scores_->runs(a));
  if (const int sign = rough_sign()) return sign;
  merge_terms();
  if (terms_.empty()) return 0;
  if (weight_ == Weight{}) cancel_leading_powers();
  if (const int sign = rough_sign()) return sign;
  return sign_of_sole_causes(terms_, weight_);
}

int LikelihoodOrder::compare_fault(std::uint32_t a, std::uint32_t b) {
  const Wide innocent_a = scores_->groups[a].likelihoods.innocence;
  const Wide innocent_b = scores_->groups[b].likelihoods.innocence;
  if (const int rough = compare_roughly(innocent_b, innocent_a, tolerance_ * scores_->columns.failing)) return rough;
  if (innocent_a.mantissa == 0 || scores_->columns.same_pattern(scores_->groups[a].member, scores_->groups[b].member))
    return 0;

  // A test's innocence is (1 - sole cause)/(1 + theta). If both have as many tests, the divisors cancel,
  // and the sums of -log(1 - sole cause) decide.
  collect_terms(a, b, 1, 1);
  std::int64_t surplus = 0;
  for (Term& term : terms_) {
    surplus += term.count;
    if (term.size.exponent > -60) term.size = widen(-std::log1p(-scaled(term.size, 0)));
  }
  const bool divisors_cancel = surplus == 0 || weight_.numerator == 0;
  if (const int sign = divisors_cancel ? rough_sign() : 0) return sign;
  merge_terms();
  if (terms_.empty()) return 0;
  if (const int sign = divisors_cancel ? rough_sign() : 0) return sign;
  return sign_of_guilt(terms_, weight_);
}

}  // namespace doric
