// The CPU's vector loops that measure evolving formulas, each compiled for every instruction set.
#include <algorithm>

#include "kernels/buffer.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/fitness.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/fitness_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::fitness::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Reals = hn::CappedTag<double, row_multiple>;
using Words = hn::Rebind<std::uint64_t, Reals>;
constexpr std::size_t lanes = hn::MaxLanes(Reals());

// Scores `vectors` times `lanes` rows, from `first` on. The accumulators stay in registers from step to step.
template <std::size_t vectors>
HWY_INLINE void score_tile(const TrainingVersion& version, std::span<const Step> steps, std::size_t first,
                           double* scores) {
  const Reals d;
  const auto guard = hn::Set(d, divisor_guard);
  hn::Vec<Reals> sums[vectors];
  for (auto& sum : sums) sum = hn::Zero(d);
  alignas(64) double stack[most_pushes][vectors * lanes];
  std::size_t pushed = 0;

  for (const Step& step : steps) {
    // A constant is one vector that every accumulator reads.
    alignas(64) double constant[lanes];
    hn::Store(hn::Set(d, step.constant), d, constant);
    const double* const operand = step.source == Step::Source::column
                                      ? version.values + std::size_t{step.column} * version.rows + first
                                  : step.source == Step::Source::stack ? stack[--pushed]
                                                                       : constant;
    const std::size_t stride = step.source == Step::Source::constant ? 0 : lanes;
    const auto apply = [&](auto operation) HWY_ATTR {
#pragma GCC unroll 8
      for (std::size_t index = 0; index < vectors; ++index)
        sums[index] = operation(sums[index], hn::LoadU(d, operand + index * stride));
    };
    switch (step.action) {
      case Step::Action::push:
#pragma GCC unroll 8
        for (std::size_t index = 0; index < vectors; ++index) hn::Store(sums[index], d, stack[pushed] + index * lanes);
        ++pushed;
        [[fallthrough]];
      case Step::Action::load: apply([](auto /*a*/, auto b) HWY_ATTR { return b; }); break;
      case Step::Action::add: apply([](auto a, auto b) HWY_ATTR { return hn::Add(a, b); }); break;
      case Step::Action::subtract: apply([](auto a, auto b) HWY_ATTR { return hn::Sub(a, b); }); break;
      case Step::Action::subtract_from: apply([](auto a, auto b) HWY_ATTR { return hn::Sub(b, a); }); break;
      case Step::Action::multiply: apply([](auto a, auto b) HWY_ATTR { return hn::Mul(a, b); }); break;
      case Step::Action::divide: apply([&](auto a, auto b) HWY_ATTR { return hn::Div(a, hn::Add(b, guard)); }); break;
      case Step::Action::divide_into:
        apply([&](auto a, auto b) HWY_ATTR { return hn::Div(b, hn::Add(a, guard)); });
        break;
      case Step::Action::root: apply([](auto a, auto /*b*/) HWY_ATTR { return hn::Sqrt(hn::Abs(a)); }); break;
    }
  }
#pragma GCC unroll 8
  for (std::size_t index = 0; index < vectors; ++index) hn::StoreU(sums[index], d, scores + first + index * lanes);
}

std::uint64_t loss_of_scores(const TrainingVersion& version, const double* scores, const LossRule& rule) {
  double best = scores[0];
  for (const double score : std::span(scores, version.faulty_rows))
    best = score > best || elementary::is_nan(best) ? score : best;
  // Every number is above a fault that is NaN, and every NaN beside it.
  const bool is_nan = elementary::is_nan(best);
  const Band band = is_nan ? Band{-elementary::infinity(), 0} : band_of(best);

  const Reals d;
  const Words w;
  auto above = hn::Zero(w);
  auto not_below = hn::Zero(w);
  auto all = hn::Zero(w);
  for (std::size_t row = 0; row < version.rows; row += lanes) {
    const auto own = hn::LoadU(d, scores + row);
    const auto weights = hn::LoadU(w, version.weights + row);
    above = hn::Add(above, hn::IfThenElseZero(hn::RebindMask(w, hn::Gt(own, hn::Set(d, band.high))), weights));
    not_below = hn::Add(not_below, hn::IfThenElseZero(hn::RebindMask(w, hn::Ge(own, hn::Set(d, band.low))), weights));
    all = hn::Add(all, weights);
  }
  const std::uint64_t higher = hn::GetLane(hn::SumOfLanes(w, is_nan ? not_below : above));
  return rule.loss(higher, hn::GetLane(hn::SumOfLanes(w, is_nan ? all : not_below)) - higher, version.units);
}

// Each version stays in the cache while all the trials run on it.
void measure(const TrainingSet& set, const LossRule& rule, std::span<const Step> steps, std::span<const Trial> trials,
             std::uint64_t* losses) {
  Buffer<double> scores;
  std::fill_n(losses, trials.size(), 0);
  for (std::size_t number = 0; number < set.versions.size(); ++number) {
    const TrainingVersion& version = set.versions[number];
    grow(scores, version.rows, 0);
    for (std::size_t index = 0; index < trials.size(); ++index) {
      const Trial& trial = trials[index];
      if (!trial.counts(set.folds.data(), set.versions.size(), number)) continue;
      const std::span own = steps.subspan(trial.first_step, trial.end_step - trial.first_step);
      std::size_t row = 0;
      for (; row + 8 * lanes <= version.rows; row += 8 * lanes) score_tile<8>(version, own, row, scores.data());
      for (; row + 4 * lanes <= version.rows; row += 4 * lanes) score_tile<4>(version, own, row, scores.data());
      for (; row + 2 * lanes <= version.rows; row += 2 * lanes) score_tile<2>(version, own, row, scores.data());
      for (; row < version.rows; row += lanes) score_tile<1>(version, own, row, scores.data());
      losses[index] += HWY_NAMESPACE::loss_of_scores(version, scores.data(), rule);
    }
  }
}

}  // namespace doric::fitness::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::fitness {

std::uint64_t loss_of_scores(const TrainingVersion& version, const double* scores, const LossRule& rule) {
  return DORIC_DISPATCH(loss_of_scores)(version, scores, rule);
}

void measure_on_cpu(const TrainingSet& set, const LossRule& rule, std::span<const Step> steps,
                    std::span<const Trial> trials, std::uint64_t* losses) {
  DORIC_DISPATCH(measure)(set, rule, steps, trials, losses);
}

}  // namespace doric::fitness
#endif
