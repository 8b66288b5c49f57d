#include "host/metrics/tally_loops.hpp"

#include <algorithm>

#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/metrics/tally_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void add_efforts(std::span<const double> efforts, std::uint32_t units, const EffortSums& shared, Code* codes) {
  const EffortSums sums = shared;  // which no store can change
  const double unit_share = 1.0 / units;
  const auto add = [&](auto d, std::size_t method) HWY_ATTR {
    const auto add_to = [&](double* sum, auto terms)
                            HWY_ATTR { hn::StoreU(hn::Add(hn::LoadU(d, sum + method), terms), d, sum + method); };
    const auto one = hn::Set(d, 1);
    const auto effort = hn::LoadU(d, efforts.data() + method);
    add_to(sums.efforts, effort);
    add_to(sums.exams, hn::Mul(hn::Add(effort, one), hn::Set(d, unit_share)));
    add_to(sums.reciprocals, hn::Div(one, hn::Add(effort, one)));
    const auto capped = hn::Min(effort, hn::Set(d, INT16_MAX / 2.0));
    const auto code =
        hn::DemoteTo(hn::Rebind<std::int32_t, decltype(d)>(), hn::Add(hn::Floor(capped), hn::Ceil(capped)));
    const hn::Rebind<Code, decltype(d)> narrow;
    hn::StoreU(hn::DemoteTo(narrow, code), narrow, codes + method);
  };
  const hn::CappedTag<double, 8> d;
  std::size_t method = 0;
  for (; method + hn::Lanes(d) <= efforts.size(); method += hn::Lanes(d)) add(d, method);
  for (; method < efforts.size(); ++method) add(hn::CappedTag<double, 1>(), method);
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

std::array<Codes, small_efforts> count_small(std::span<const Codes> rows) {
  std::array<Codes, small_efforts> counts{};
  // In bytes, and so few rows at a time that a byte can count them.
  for (; !rows.empty(); rows = rows.subspan(std::min<std::size_t>(rows.size(), UINT8_MAX))) {
    const hn::CappedTag<std::int8_t, Codes().size()> d;
    const std::size_t some = std::min<std::size_t>(rows.size(), UINT8_MAX);
    alignas(64) std::int8_t codes[UINT8_MAX][Codes().size()];
    for (std::size_t row = 0; row < some; ++row) {
#pragma omp simd
      for (std::size_t method = 0; method < Codes().size(); ++method)
        codes[row][method] = static_cast<std::int8_t>(std::min<Code>(rows[row][method], INT8_MAX));
    }
    for (std::size_t first = 0; first < Codes().size(); first += hn::Lanes(d)) {
      hn::Vec<decltype(d)> above[small_efforts];
      // In two rounds, as there are too few registers for every limit and its count.
#pragma GCC unroll 2
      for (std::size_t low = 0; low < small_efforts; low += 6) {
        const std::size_t high = std::min(low + 6, small_efforts);
        std::fill(above + low, above + high, hn::Zero(d));
        for (std::size_t row = 0; row < some; ++row) {
          const auto code = hn::Load(d, &codes[row][first]);
          for (std::size_t n = low; n < high; ++n)
            above[n] = hn::Sub(above[n], hn::VecFromMask(d, hn::Gt(code, hn::Set(d, static_cast<std::int8_t>(2 * n)))));
        }
      }
      for (std::size_t n = 0; n < small_efforts; ++n) {
        std::int8_t found[hn::MaxLanes(d)];
        hn::StoreU(above[n], d, found);
        for (std::size_t lane = 0; lane < hn::Lanes(d); ++lane)
          counts[n][first + lane] =
              static_cast<Code>(counts[n][first + lane] + some - static_cast<std::uint8_t>(found[lane]));
      }
    }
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

std::array<Codes, small_efforts> count_small(std::span<const Codes> rows) { return DORIC_DISPATCH(count_small)(rows); }

Codes highest_below(std::span<const Codes> rows, const Codes& limits) {
  return DORIC_DISPATCH(highest_below)(rows, limits);
}

}  // namespace doric::simd
#endif
