#include "kernels/cpu/pattern_loops.hpp"

#include <algorithm>

#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/pattern_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Words = hn::CappedTag<std::uint64_t, 8>;
using Floats = hn::CappedTag<float, 8>;

void count_rho(const std::uint64_t* patterns, const std::uint64_t* sizes, std::size_t count,
               std::span<FailingTest> tests) {
  // No rho reaches 2^32, so a word sums for two tests at once, 32 bits apart.
  for (std::size_t test = 0; test < std::min<std::size_t>(32, tests.size()); ++test) {
    std::uint64_t sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t group = 0; group < count; ++group) {
      const std::uint64_t bits = patterns[group] >> test & 0x100000001;
      sum += ((bits << 32) - bits) & sizes[group];
    }
    tests[test].rho = static_cast<std::uint32_t>(sum);
    if (test + 32 < tests.size()) tests[test + 32].rho = static_cast<std::uint32_t>(sum >> 32);
  }
}

void add_likelihoods(const std::uint64_t* patterns, std::size_t count, std::span<const FailingTest> tests,
                     double* causes, double* innocences) {
  const Words d;
  const hn::Rebind<double, Words> reals;
  double plain[64];
  for (std::size_t test = 0; test < tests.size(); ++test) plain[test] = scaled(tests[test].sole_cause, 0);
  const auto add = [&](auto pattern, std::size_t test, auto& cause, auto& innocence) HWY_ATTR {
    const auto clear = hn::RebindMask(reals, hn::Eq(hn::And(pattern, hn::Set(d, 1)), hn::Zero(d)));
    cause = hn::Add(cause, hn::IfThenZeroElse(clear, hn::Set(reals, plain[test])));
    innocence = hn::Mul(innocence, hn::IfThenElse(clear, hn::Set(reals, 1), hn::Set(reals, tests[test].innocence)));
    return hn::ShiftRight<1>(pattern);
  };
  for (std::size_t low = 0, high = hn::Lanes(d); low < count; low += 2 * hn::Lanes(d), high += 2 * hn::Lanes(d)) {
    auto low_pattern = hn::LoadU(d, patterns + low);
    auto high_pattern = hn::LoadU(d, patterns + high);
    if (hn::AllTrue(d, hn::Eq(hn::Or(low_pattern, high_pattern), hn::Zero(d)))) continue;
    auto low_cause = hn::LoadU(reals, causes + low);
    auto high_cause = hn::LoadU(reals, causes + high);
    auto low_innocence = hn::LoadU(reals, innocences + low);
    auto high_innocence = hn::LoadU(reals, innocences + high);
    for (std::size_t test = 0; test < tests.size(); ++test) {
      low_pattern = add(low_pattern, test, low_cause, low_innocence);
      high_pattern = add(high_pattern, test, high_cause, high_innocence);
    }
    hn::StoreU(low_cause, reals, causes + low);
    hn::StoreU(high_cause, reals, causes + high);
    hn::StoreU(low_innocence, reals, innocences + low);
    hn::StoreU(high_innocence, reals, innocences + high);
  }
}

void add_pattern_weights(const std::uint32_t* patterns, std::size_t count, std::span<const BitWeight> weights,
                         float* sums) {
  const Floats reals;
  const hn::RebindToUnsigned<Floats> d;
  // Four sums at a time, so that none waits for its last addition.
  const auto add_to = [&](auto sum, const std::uint32_t* some, BitWeight each) HWY_ATTR {
    const auto clear = hn::Eq(hn::And(hn::LoadU(d, some), hn::Set(d, each.bit)), hn::Zero(d));
    return hn::Add(sum, hn::IfThenZeroElse(hn::RebindMask(reals, clear), hn::Set(reals, each.weight)));
  };
  const std::size_t lanes = hn::Lanes(d);
  for (; count > 0; count -= 4 * lanes, patterns += 4 * lanes, sums += 4 * lanes) {
    auto first = hn::LoadU(reals, sums);
    auto second = hn::LoadU(reals, sums + lanes);
    auto third = hn::LoadU(reals, sums + 2 * lanes);
    auto fourth = hn::LoadU(reals, sums + 3 * lanes);
    for (const BitWeight each : weights) {
      first = add_to(first, patterns, each);
      second = add_to(second, patterns + lanes, each);
      third = add_to(third, patterns + 2 * lanes, each);
      fourth = add_to(fourth, patterns + 3 * lanes, each);
    }
    hn::StoreU(first, reals, sums);
    hn::StoreU(second, reals, sums + lanes);
    hn::StoreU(third, reals, sums + 2 * lanes);
    hn::StoreU(fourth, reals, sums + 3 * lanes);
  }
}

std::size_t find_near_highest(float* values, const float* factors, std::size_t count, float share,
                              std::uint32_t* places) {
  const Floats d;
  auto highest = hn::Zero(d);
  for (std::size_t first = 0; first < count; first += hn::Lanes(d)) {
    const auto product = hn::Mul(hn::LoadU(d, values + first), hn::LoadU(d, factors + first));
    hn::StoreU(product, d, values + first);
    highest = hn::Max(highest, product);
  }
  const auto least = hn::Mul(hn::MaxOfLanes(d, highest), hn::Set(d, share));
  std::size_t found = 0;
  for (std::size_t first = 0; first < count; first += hn::Lanes(d)) {
    std::uint8_t bits[8];
    hn::StoreMaskBits(d, hn::Ge(hn::LoadU(d, values + first), least), bits);
    for (unsigned rest = bits[0]; rest != 0; rest &= rest - 1)
      places[found++] = static_cast<std::uint32_t>(first + lowest_bit(rest));
  }
  return found;
}

}  // namespace doric::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::simd {

void count_rho(const std::uint64_t* patterns, const std::uint64_t* sizes, std::size_t count,
               std::span<FailingTest> tests) {
  DORIC_DISPATCH(count_rho)(patterns, sizes, count, tests);
}

void add_likelihoods(const std::uint64_t* patterns, std::size_t count, std::span<const FailingTest> tests,
                     double* causes, double* innocences) {
  DORIC_DISPATCH(add_likelihoods)(patterns, count, tests, causes, innocences);
}

void add_pattern_weights(const std::uint32_t* patterns, std::size_t count, std::span<const BitWeight> weights,
                         float* sums) {
  DORIC_DISPATCH(add_pattern_weights)(patterns, count, weights, sums);
}

std::size_t find_near_highest(float* values, const float* factors, std::size_t count, float share,
                              std::uint32_t* places) {
  return DORIC_DISPATCH(find_near_highest)(values, factors, count, share, places);
}

}  // namespace doric::simd
#endif
