#include "kernels/cpu/simd.hpp"

#include <algorithm>

#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Words = hn::CappedTag<std::uint64_t, 8>;

// One round of the recursive transposition: swaps the off-diagonal blocks of this width.
template <int width>
HWY_INLINE void swap_blocks(hn::Vec<Words>& low, hn::Vec<Words>& high) {
  constexpr std::uint64_t mask = UINT64_MAX / ((std::uint64_t{1} << width) + 1);
  const auto moved = hn::And(hn::Xor(hn::ShiftRight<width>(low), high), hn::Set(Words(), mask));
  low = hn::Xor(low, hn::ShiftLeft<width>(moved));
  high = hn::Xor(high, moved);
}

// Three rounds on eight rows that lie `step` apart, which stay in registers.
template <int step>
HWY_INLINE void swap_among_eight(hn::Vec<Words>* block) {
  hn::Vec<Words> rows[8];
  for (std::size_t row = 0; row < 8; ++row) rows[row] = block[row * step];
  for (const int row : {0, 1, 2, 3}) swap_blocks<4 * step>(rows[row], rows[row + 4]);
  for (const int row : {0, 1, 4, 5}) swap_blocks<2 * step>(rows[row], rows[row + 2]);
  for (const int row : {0, 2, 4, 6}) swap_blocks<step>(rows[row], rows[row + 1]);
  for (std::size_t row = 0; row < 8; ++row) block[row * step] = rows[row];
}

// Each lane transposes 64 rows of another word.
void gather_columns(std::span<const std::uint64_t* const> rows, std::span<const std::uint64_t> wanted,
                    std::size_t suspects, std::uint64_t* planes) {
  const Words d;
  constexpr std::size_t lanes = hn::MaxLanes(d);
  hn::Vec<Words> block[64];
  alignas(64) std::uint64_t columns[64][lanes];
  for (std::size_t first = 0; first < rows.size(); first += 64) {
    const std::size_t height = std::min<std::size_t>(64, rows.size() - first);
    std::uint64_t* out = planes + first / 64 * suspects;
    for (std::size_t word = 0; word < wanted.size();) {
      if (wanted[word] == 0) {
        ++word;
        continue;
      }
      // The last vector of a row reaches back, and not past the end.
      const std::size_t width = std::min(lanes, wanted.size());
      const std::size_t start = std::min(word, wanted.size() - width);
      std::uint64_t narrow[lanes] = {};
      for (std::size_t row = 0; row < height; ++row) {
        if (width < lanes) std::copy_n(rows[first + row], width, narrow);
        block[row] = hn::LoadU(d, width < lanes ? narrow : rows[first + row] + start);
      }
      std::fill(block + height, block + 64, hn::Zero(d));
      for (std::size_t row = 0; row < 8; ++row) swap_among_eight<8>(block + row);
      for (std::size_t row = 0; row < 64; row += 8) swap_among_eight<1>(block + row);
      for (std::size_t row = 0; row < 64; ++row) hn::Store(block[row], d, columns[row]);
      for (; word < start + width; ++word) {
        for (std::uint64_t rest = wanted[word]; rest != 0; rest &= rest - 1)
          *out++ = columns[lowest_bit(rest)][word - start];
      }
    }
  }
}

// Few enough that the prefetcher follows each plane, and that byte counters cannot overflow.
constexpr std::size_t planes_per_pass = 16;

HWY_INLINE hn::Vec<Words> count_planes(const std::uint64_t* words, std::size_t planes, std::size_t stride) {
  const Words d;
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_AVX3_DL
  auto sum = hn::Zero(d);
  for (std::size_t plane = 0; plane < planes; ++plane) {
    sum = hn::Add(sum, hn::PopulationCount(hn::LoadU(d, words + plane * stride)));
  }
  return sum;
#else
  const hn::Repartition<std::uint8_t, Words> bytes;
  auto sum = hn::Zero(bytes);
  for (std::size_t plane = 0; plane < planes; ++plane) {
    sum = hn::Add(sum, hn::PopulationCount(hn::BitCast(bytes, hn::LoadU(d, words + plane * stride))));
  }
  return hn::SumsOf8(sum);
#endif
}

HWY_INLINE void count_runs(const Columns& columns, std::uint64_t* runs) {
  const Words d;
  const std::size_t suspects = columns.suspects;
  for (std::size_t first = 0; first < columns.planes(); first += planes_per_pass) {
    const std::size_t planes = std::min(planes_per_pass, columns.planes() - first);
    const std::uint64_t* words = columns.words + first * suspects;
    std::size_t suspect = 0;
    for (; suspect + hn::Lanes(d) <= suspects; suspect += hn::Lanes(d)) {
      const auto counted = count_planes(words + suspect, planes, suspects);
      hn::StoreU(first == 0 ? counted : hn::Add(hn::LoadU(d, runs + suspect), counted), d, runs + suspect);
    }
    for (; suspect < suspects; ++suspect) {
      std::uint64_t sum = first == 0 ? 0 : runs[suspect];
      for (std::size_t plane = 0; plane < planes; ++plane) sum += count_bits(words[plane * suspects + suspect]);
      runs[suspect] = sum;
    }
  }
}

void count_columns(const Columns& shared, std::uint64_t* runs, std::uint64_t* ends) {
  const Words d;
  const Columns columns = shared;  // which no store can change
  count_runs(columns, runs);
  const std::uint64_t* const last = columns.words + (columns.failing_planes() - 1) * columns.suspects;
  const std::uint64_t last_mask = columns.failing_mask(columns.failing_planes() - 1);
  const auto changes_after = [&](auto lanes, std::size_t suspect) HWY_ATTR {
    const auto changes_in = [&](const std::uint64_t* words) HWY_ATTR {
      return hn::Xor(hn::LoadU(lanes, words + suspect), hn::LoadU(lanes, words + suspect + 1));
    };
    auto changes = hn::Or(changes_in(runs), hn::And(changes_in(last), hn::Set(lanes, last_mask)));
    for (const std::uint64_t* plane = columns.words; plane != last; plane += columns.suspects)
      changes = hn::Or(changes, changes_in(plane));
    std::uint8_t bits[8];
    hn::StoreMaskBits(lanes, hn::Eq(changes, hn::Zero(lanes)), bits);
    return std::uint64_t{bits[0]} ^ ((1U << hn::Lanes(lanes)) - 1);
  };
  for (std::size_t first = 0; first < columns.suspects; first += 64) {
    const std::size_t count = std::min<std::size_t>(64, columns.suspects - 1 - first);
    std::uint64_t word = 0;
    std::size_t bit = 0;
    for (; bit + hn::Lanes(d) <= count; bit += hn::Lanes(d)) word |= changes_after(d, first + bit) << bit;
    for (; bit < count; ++bit) word |= changes_after(hn::CappedTag<std::uint64_t, 1>(), first + bit) << bit;
    ends[first / 64] = word;
  }
}

void count_patterns(const Columns& columns, std::span<const std::uint32_t> suspects, std::uint32_t* __restrict sizes) {
  std::fill_n(sizes, suspects.size(), 0);
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    for (std::size_t index = 0; index < suspects.size(); ++index)
      sizes[index] += count_bits(columns.pattern(plane, suspects[index]));
  }
}

std::uint32_t count_common(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b) {
  std::uint32_t count = 0;
  for (std::size_t word = 0; word < a.size(); ++word) count += count_bits(a[word] & b[word]);
  return count;
}

}  // namespace doric::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::simd {

void gather_columns(std::span<const std::uint64_t* const> rows, std::span<const std::uint64_t> wanted,
                    std::size_t suspects, std::uint64_t* planes) {
  DORIC_DISPATCH(gather_columns)(rows, wanted, suspects, planes);
}

void count_columns(const Columns& columns, std::uint64_t* runs, std::uint64_t* ends) {
  DORIC_DISPATCH(count_columns)(columns, runs, ends);
}

void count_patterns(const Columns& columns, std::span<const std::uint32_t> suspects, std::uint32_t* sizes) {
  DORIC_DISPATCH(count_patterns)(columns, suspects, sizes);
}

std::uint32_t count_common(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b) {
  return DORIC_DISPATCH(count_common)(a, b);
}

}  // namespace doric::simd
#endif
