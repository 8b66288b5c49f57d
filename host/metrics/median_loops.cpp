#include "host/metrics/median_loops.hpp"

#include <algorithm>

#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/metrics/median_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void write_codes(std::span<const double> efforts, Code* codes) {
  const auto add = [&](auto d, std::size_t method) HWY_ATTR {
    const auto effort = hn::LoadU(d, efforts.data() + method);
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

void write_codes(std::span<const double> efforts, Code* codes) { DORIC_DISPATCH(write_codes)(efforts, codes); }

Codes count_below(std::span<const Codes> rows, const Codes& limits) {
  return DORIC_DISPATCH(count_below)(rows, limits);
}

Codes highest_below(std::span<const Codes> rows, const Codes& limits) {
  return DORIC_DISPATCH(highest_below)(rows, limits);
}

}  // namespace doric::simd
#endif
