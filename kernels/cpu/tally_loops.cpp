#include "kernels/cpu/tally_loops.hpp"

#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/tally_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void add_efforts(std::span<const double> efforts, std::uint32_t units, const EffortSums& sums, Code* codes) {
  constexpr double largest = INT16_MAX / 2.0;
  const double unit_share = 1.0 / units;
  double* const totals = sums.efforts;
  double* const exams = sums.exams;
  double* const reciprocals = sums.reciprocals;
#pragma omp simd
  for (std::size_t method = 0; method < efforts.size(); ++method) {
    const double effort = efforts[method];
    totals[method] += effort;
    exams[method] += (effort + 1) * unit_share;
    reciprocals[method] += 1 / (effort + 1);
    const double capped = effort < largest ? effort : largest;
    const double whole = static_cast<std::int32_t>(capped);
    codes[method] = static_cast<Code>(static_cast<std::int32_t>(2 * whole + (whole < capped ? 1.0 : 0.0)));
  }
}

Codes count_below(std::span<const Codes> rows, const Codes& limits) {
  const hn::CappedTag<Code, 16> d;
  Codes counts;
  for (std::size_t low = 0, high = hn::Lanes(d); low < counts.size();
       low += 2 * hn::Lanes(d), high += 2 * hn::Lanes(d)) {
    const auto low_limit = hn::Load(d, &limits[low]);
    const auto high_limit = hn::Load(d, &limits[high]);
    auto low_count = hn::Zero(d);
    auto high_count = hn::Zero(d);
#pragma GCC unroll 4
    for (const Codes& row : rows) {
      low_count = hn::Sub(low_count, hn::VecFromMask(d, hn::Gt(low_limit, hn::Load(d, &row[low]))));
      high_count = hn::Sub(high_count, hn::VecFromMask(d, hn::Gt(high_limit, hn::Load(d, &row[high]))));
    }
    hn::Store(low_count, d, &counts[low]);
    hn::Store(high_count, d, &counts[high]);
  }
  return counts;
}

Codes highest_below(std::span<const Codes> rows, const Codes& limits) {
  const hn::CappedTag<Code, 32> d;
  Codes highest;
  for (std::size_t first = 0; first < highest.size(); first += hn::Lanes(d)) {
    const auto limit = hn::Load(d, &limits[first]);
    auto found = hn::Zero(d);
    for (const Codes& row : rows) {
      const auto codes = hn::Load(d, &row[first]);
      found = hn::Max(found, hn::IfThenElseZero(hn::Gt(limit, codes), codes));
    }
    hn::Store(found, d, &highest[first]);
  }
  return highest;
}

}  // namespace doric::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::simd {

void add_efforts(std::span<const double> efforts, std::uint32_t units, const EffortSums& sums, Code* codes) {
  DORIC_DISPATCH(add_efforts)(efforts, units, sums, codes);
}

Codes count_below(std::span<const Codes> rows, const Codes& limits) {
  return DORIC_DISPATCH(count_below)(rows, limits);
}

Codes highest_below(std::span<const Codes> rows, const Codes& limits) {
  return DORIC_DISPATCH(highest_below)(rows, limits);
}

}  // namespace doric::simd
#endif
