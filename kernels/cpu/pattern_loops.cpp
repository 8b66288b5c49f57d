#include "kernels/cpu/pattern_loops.hpp"

#include <algorithm>
#include <array>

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

// This table has eight lanes for each byte, which are all ones where the byte has a bit.
alignas(32) constexpr auto byte_masks = [] {
  std::array<std::array<std::uint32_t, 8>, 256> masks{};
  for (std::size_t byte = 0; byte < masks.size(); ++byte) {
    for (std::size_t bit = 0; bit < 8; ++bit) masks[byte][bit] = (byte >> bit & 1) != 0 ? UINT32_MAX : 0;
  }
  return masks;
}();

constexpr auto single_bits = [] {
  std::array<std::uint64_t, 64> bits{};
  for (std::size_t bit = 0; bit < bits.size(); ++bit) bits[bit] = std::uint64_t{1} << bit;
  return bits;
}();

void count_rho(std::span<const SizedPattern> groups, std::span<FailingTest> tests) {
  const hn::CappedTag<std::uint32_t, 8> d;
  std::uint32_t rhos[64];
  for (std::size_t first = 0; first < tests.size(); first += 32) {
    for (std::size_t lane = 0; lane < 8; lane += hn::Lanes(d)) {
      hn::Vec<decltype(d)> sums[]{hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
      for (const SizedPattern& group : groups) {
        const auto* bytes = reinterpret_cast<const std::uint8_t*>(&group.pattern) + first / 8;
        for (auto& sum : sums)
          sum = hn::Add(sum, hn::And(hn::Load(d, &byte_masks[*bytes++][lane]), hn::Set(d, group.size)));
      }
      for (std::size_t byte = 0; byte < 4; ++byte) hn::StoreU(sums[byte], d, rhos + first + 8 * byte + lane);
    }
  }
  for (std::size_t test = 0; test < tests.size(); ++test) tests[test].rho = rhos[test];
}

void add_likelihoods(const std::uint64_t* patterns, std::size_t count, const PlainTest* tests, double* causes,
                     double* innocences) {
  const Words d;
  const hn::Rebind<double, Words> reals;
  const auto add = [&](auto pattern, std::size_t test, auto& cause, auto& innocence) HWY_ATTR {
    const auto clear = hn::RebindMask(reals, hn::Eq(hn::And(pattern, hn::Set(d, single_bits[test])), hn::Zero(d)));
    cause = hn::Add(cause, hn::IfThenZeroElse(clear, hn::Set(reals, tests[test].sole_cause)));
    innocence = hn::Mul(innocence, hn::IfThenElse(clear, hn::Set(reals, 1), hn::Set(reals, tests[test].innocence)));
  };
  for (std::size_t low = 0, high = hn::Lanes(d); low < count; low += 2 * hn::Lanes(d), high += 2 * hn::Lanes(d)) {
    std::uint64_t any = 0;
    for (std::size_t lane = 0; lane < 2 * hn::Lanes(d); ++lane) any |= patterns[low + lane];
    const auto low_pattern = hn::LoadU(d, patterns + low);
    const auto high_pattern = hn::LoadU(d, patterns + high);
    auto low_cause = hn::LoadU(reals, causes + low);
    auto high_cause = hn::LoadU(reals, causes + high);
    auto low_innocence = hn::LoadU(reals, innocences + low);
    auto high_innocence = hn::LoadU(reals, innocences + high);
    for (; any != 0; any &= any - 1) {
      add(low_pattern, lowest_bit(any), low_cause, low_innocence);
      add(high_pattern, lowest_bit(any), high_cause, high_innocence);
    }
    hn::StoreU(low_cause, reals, causes + low);
    hn::StoreU(high_cause, reals, causes + high);
    hn::StoreU(low_innocence, reals, innocences + low);
    hn::StoreU(high_innocence, reals, innocences + high);
  }
}

std::int32_t mark_near_highest(const std::int32_t* exponents, std::size_t count, std::int32_t range,
                               std::uint32_t* marks) {
  const hn::RebindToSigned<Floats> d;
  auto highest = hn::LoadU(d, exponents);
  for (std::size_t first = 0; first < count; first += hn::Lanes(d))
    highest = hn::Max(highest, hn::LoadU(d, exponents + first));
  highest = hn::MaxOfLanes(d, highest);
  const auto too_low = hn::Sub(highest, hn::Set(d, range + 1));
  for (std::size_t word = 0; word < count / 32; ++word) {
    std::uint32_t found = 0;
    for (std::size_t first = 0; first < 32; first += hn::Lanes(d)) {
      std::uint8_t bits[8];
      hn::StoreMaskBits(d, hn::Gt(hn::LoadU(d, exponents + 32 * word + first), too_low), bits);
      found |= std::uint32_t{bits[0]} << first;
    }
    marks[word] = found;
  }
  return hn::GetLane(highest);
}

void gather_pattern_blocks(const Columns& columns, std::span<const Group> groups, PatternBlock* blocks,
                           std::uint32_t* unions) {
  for (std::size_t first = 0; first < groups.size(); first += group_multiple) {
    // Padding repeats the last group.
    std::uint32_t members[group_multiple];
    for (std::size_t index = 0; index < group_multiple; ++index)
      members[index] = groups[std::min(first + index, groups.size() - 1)].member;
    for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane, blocks += 2) {
      const std::uint64_t* const words = columns.words + plane * columns.width;
      std::uint64_t any = 0;
#pragma GCC unroll 4
      for (std::size_t index = 0; index < group_multiple; ++index) {
        const std::uint64_t word = words[members[index]];
        blocks[0].patterns[index] = static_cast<std::uint32_t>(word);
        blocks[1].patterns[index] = static_cast<std::uint32_t>(word >> 32);
        any |= word;
      }
      *unions++ = static_cast<std::uint32_t>(any);
      *unions++ = static_cast<std::uint32_t>(any >> 32);
    }
  }
}

void sum_pattern_weights(const PatternBlock* blocks, const std::uint32_t* unions, std::size_t count,
                         const TestMarks& tests, float* sums) {
  const Floats reals;
  const hn::RebindToUnsigned<Floats> d;
  // Four sums at a time, so that none waits for its last addition.
  for (std::size_t first = 0; first < count; first += 4 * hn::Lanes(d)) {
    hn::Vec<Floats> found[]{hn::Zero(reals), hn::Zero(reals), hn::Zero(reals), hn::Zero(reals)};
    for (std::size_t word = 0, block = first / group_multiple * tests.words; word < tests.words; ++word, ++block) {
      for (std::uint32_t rest = unions[block] & tests.marks[word]; rest != 0; rest &= rest - 1) {
        const auto bit = hn::Set(d, rest & (0 - rest));
        const auto weight = hn::Set(reals, tests.weights[32 * word + lowest_bit(rest)]);
        const std::uint32_t* patterns = blocks[block].patterns + first % group_multiple;
        for (auto& sum : found) {
          sum =
              hn::Add(sum, hn::IfThenElseZero(hn::RebindMask(reals, hn::TestBit(hn::LoadU(d, patterns), bit)), weight));
          patterns += hn::Lanes(d);
        }
      }
    }
    for (std::size_t index = 0; index < 4; ++index)
      hn::StoreU(found[index], reals, sums + first + index * hn::Lanes(d));
  }
}

NearHighest find_near_highest(float* values, const float* factors, std::size_t count, float share,
                              std::uint32_t* places) {
  const Floats d;
  auto highest = hn::Zero(d);
  for (std::size_t first = 0; first < count; first += hn::Lanes(d)) {
    const auto product = hn::Mul(hn::LoadU(d, values + first), hn::LoadU(d, factors + first));
    hn::StoreU(product, d, values + first);
    highest = hn::Max(highest, product);
  }
  highest = hn::MaxOfLanes(d, highest);
  const auto least = hn::Mul(highest, hn::Set(d, share));
  auto others = hn::Zero(d);
  std::size_t found = 0;
  for (std::size_t first = 0; first < count; first += hn::Lanes(d)) {
    std::uint8_t bits[8];
    const auto some = hn::LoadU(d, values + first);
    others = hn::Max(others, hn::IfThenZeroElse(hn::Ge(some, least), some));
    hn::StoreMaskBits(d, hn::Ge(some, least), bits);
    for (unsigned rest = bits[0]; rest != 0; rest &= rest - 1)
      places[found++] = static_cast<std::uint32_t>(first + lowest_bit(rest));
  }
  return {found, hn::GetLane(hn::MaxOfLanes(d, others)) / hn::GetLane(highest)};
}

}  // namespace doric::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::simd {

void count_rho(std::span<const SizedPattern> groups, std::span<FailingTest> tests) {
  DORIC_DISPATCH(count_rho)(groups, tests);
}

void add_likelihoods(const std::uint64_t* patterns, std::size_t count, const PlainTest* tests, double* causes,
                     double* innocences) {
  DORIC_DISPATCH(add_likelihoods)(patterns, count, tests, causes, innocences);
}

std::int32_t mark_near_highest(const std::int32_t* exponents, std::size_t count, std::int32_t range,
                               std::uint32_t* marks) {
  return DORIC_DISPATCH(mark_near_highest)(exponents, count, range, marks);
}

void gather_pattern_blocks(const Columns& columns, std::span<const Group> groups, PatternBlock* blocks,
                           std::uint32_t* unions) {
  DORIC_DISPATCH(gather_pattern_blocks)(columns, groups, blocks, unions);
}

void sum_pattern_weights(const PatternBlock* blocks, const std::uint32_t* unions, std::size_t count,
                         const TestMarks& tests, float* sums) {
  DORIC_DISPATCH(sum_pattern_weights)(blocks, unions, count, tests, sums);
}

NearHighest find_near_highest(float* values, const float* factors, std::size_t count, float share,
                              std::uint32_t* places) {
  return DORIC_DISPATCH(find_near_highest)(values, factors, count, share, places);
}

}  // namespace doric::simd
#endif
