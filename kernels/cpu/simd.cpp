#include "kernels/cpu/simd.hpp"

#include <algorithm>
#include <cstring>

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

constexpr std::size_t lanes = hn::MaxLanes(Words());

// Each lane holds a matrix of 64 by 64 bits.
HWY_INLINE void transpose(hn::Vec<Words>* block) {
  for (std::size_t row = 0; row < 8; ++row) swap_among_eight<8>(block + row);
  for (std::size_t row = 0; row < 64; row += 8) swap_among_eight<1>(block + row);
}

// Each lane transposes up to 64 rows of another word, from `start` on. Rows have at least `width` words from there.
HWY_INLINE void transpose(std::span<const std::uint64_t* const> rows, std::size_t start, std::size_t width,
                          hn::Vec<Words>* block) {
  std::uint64_t narrow[lanes] = {};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (width < lanes) std::copy_n(rows[row], width, narrow);
    block[row] = hn::LoadU(Words(), width < lanes ? narrow : rows[row] + start);
  }
  std::fill(block + rows.size(), block + 64, hn::Zero(Words()));
  transpose(block);
}

// The planes of these rows, which are few enough to stay in the cache from one vector of words to the next.
HWY_INLINE void gather_band(std::span<const std::uint64_t* const> rows, std::span<const std::uint64_t> wanted,
                            std::size_t suspects, std::uint64_t* planes) {
  const std::size_t width = std::min(lanes, wanted.size());
  hn::Vec<Words> block[64];
  std::uint16_t offsets[64 * lanes];  // in the block, of the wanted columns
  for (std::size_t word = 0; word < wanted.size();) {
    if (wanted[word] == 0) {
      ++word;
      continue;
    }
    // The last vector of a row reaches back, and not past the end.
    const std::size_t start = std::min(word, wanted.size() - width);
    std::size_t count = 0;
    for (; word < start + width; ++word) {
      for (std::uint64_t rest = wanted[word]; rest != 0; rest &= rest - 1)
        offsets[count++] =
            static_cast<std::uint16_t>(lowest_bit(rest) * sizeof block[0] + (word - start) * sizeof *planes);
    }
    for (std::size_t first = 0; first < rows.size(); first += 64) {
      transpose(rows.subspan(first, std::min<std::size_t>(64, rows.size() - first)), start, width, block);
      std::uint64_t* const out = planes + first / 64 * suspects;
#pragma GCC unroll 4
      for (std::size_t index = 0; index < count; ++index)
        std::memcpy(out + index, reinterpret_cast<const std::byte*>(block) + offsets[index], sizeof *out);
    }
    planes += count;
  }
}

void gather_columns(std::span<const std::uint64_t* const> rows, std::span<const std::uint64_t> wanted,
                    std::size_t suspects, std::uint64_t* planes) {
  constexpr std::size_t band = 512;
  for (std::size_t first = 0; first < rows.size(); first += band)
    gather_band(rows.subspan(first, std::min(band, rows.size() - first)), wanted, suspects,
                planes + first / 64 * suspects);
}

void spread_plane(std::span<const std::uint64_t> plane, std::span<std::uint64_t> rows) {
  const std::size_t stride = words_for(plane.size());
  hn::Vec<Words> block[64];
  auto* const words = reinterpret_cast<std::byte*>(block);
  for (std::size_t start = 0; start < stride; start += lanes) {
    const auto some = plane.subspan(64 * start, std::min(64 * lanes, plane.size() - 64 * start));
    if (some.size() < 64 * lanes) std::ranges::fill(block, hn::Zero(Words()));
    for (std::size_t first = 0; first < some.size(); first += 64) {
#pragma GCC unroll 8
      for (std::size_t bit = 0; bit < std::min<std::size_t>(64, some.size() - first); ++bit)
        std::memcpy(words + bit * sizeof block[0] + first / 8, &some[first + bit], sizeof some[0]);
    }
    transpose(block);
    const hn::Vec<Words>* row = block;
    for (std::size_t word = start; word < rows.size(); word += stride, ++row) {
      if (start + lanes <= stride) {
        hn::StoreU(*row, Words(), &rows[word]);
      } else {
        std::memcpy(&rows[word], row, (stride - start) * sizeof rows[0]);
      }
    }
  }
}

// Few enough that the prefetcher follows each plane, and that byte counters cannot overflow.
constexpr std::size_t planes_per_pass = 16;

HWY_INLINE hn::Vec<Words> count_planes(const std::uint64_t* words, const std::uint64_t* masks, std::size_t planes,
                                       std::size_t stride) {
  const Words d;
  const auto load = [&](std::size_t plane)
                        HWY_ATTR { return hn::And(hn::LoadU(d, words + plane * stride), hn::Set(d, masks[plane])); };
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_AVX3_DL
  auto sum = hn::Zero(d);
  for (std::size_t plane = 0; plane < planes; ++plane) {
    sum = hn::Add(sum, hn::PopulationCount(load(plane)));
  }
  return sum;
#else
  const hn::Repartition<std::uint8_t, Words> bytes;
  auto sum = hn::Zero(bytes);
  for (std::size_t plane = 0; plane < planes; ++plane) {
    sum = hn::Add(sum, hn::PopulationCount(hn::BitCast(bytes, load(plane))));
  }
  return hn::SumsOf8(sum);
#endif
}

void count_runs(const Columns& shared, std::uint64_t* runs) {
  const Words d;
  const Columns columns = shared;  // which no store can change
  const std::size_t width = columns.width;
  for (std::size_t first = 0; first < columns.planes(); first += planes_per_pass) {
    const std::size_t planes = std::min(planes_per_pass, columns.planes() - first);
    const std::uint64_t* words = columns.words + first * width;
    std::array<std::uint64_t, planes_per_pass> masks{};
    columns.kept == nullptr ? masks.fill(~std::uint64_t{0})
                            : void(std::copy_n(columns.kept + first, planes, masks.begin()));
    std::size_t column = 0;
    for (; column + hn::Lanes(d) <= width; column += hn::Lanes(d)) {
      const auto counted = count_planes(words + column, masks.data(), planes, width);
      hn::StoreU(first == 0 ? counted : hn::Add(hn::LoadU(d, runs + column), counted), d, runs + column);
    }
    for (; column < width; ++column) {
      std::uint64_t sum = first == 0 ? 0 : runs[column];
      for (std::size_t plane = 0; plane < planes; ++plane)
        sum += count_bits(words[plane * width + column] & masks[plane]);
      runs[column] = sum;
    }
  }
}

void find_stretch_ends(const Columns& shared, const std::uint64_t* runs, std::uint64_t* ends) {
  const Words d;
  const Columns columns = shared;  // likewise
  const std::uint64_t* const last = columns.words + (columns.failing_planes() - 1) * columns.width;
  const std::uint64_t last_mask = columns.failing_mask(columns.failing_planes() - 1);
  const auto changes_after = [&](auto tag, std::size_t column) HWY_ATTR {
    const auto changes_in = [&](const std::uint64_t* words) HWY_ATTR {
      return hn::Xor(hn::LoadU(tag, words + column), hn::LoadU(tag, words + column + 1));
    };
    auto changes = hn::Or(changes_in(runs), hn::And(changes_in(last), hn::Set(tag, last_mask)));
    for (const std::uint64_t* plane = columns.words; plane != last; plane += columns.width)
      changes = hn::Or(changes, changes_in(plane));
    std::uint8_t bits[8];
    hn::StoreMaskBits(tag, hn::Eq(changes, hn::Zero(tag)), bits);
    return std::uint64_t{bits[0]} ^ ((1U << hn::Lanes(tag)) - 1);
  };
  for (std::size_t first = 0; first < columns.width; first += 64) {
    const std::size_t count = std::min<std::size_t>(64, columns.width - 1 - first);
    std::uint64_t word = 0;
    std::size_t bit = 0;
    for (; bit + hn::Lanes(d) <= count; bit += hn::Lanes(d)) word |= changes_after(d, first + bit) << bit;
    for (; bit < count; ++bit) word |= changes_after(hn::CappedTag<std::uint64_t, 1>(), first + bit) << bit;
    ends[first / 64] = word;
  }
}

void count_patterns(const Columns& columns, std::span<const std::uint32_t> members, std::uint32_t* __restrict sizes) {
  std::fill_n(sizes, members.size(), 0);
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    for (std::size_t index = 0; index < members.size(); ++index)
      sizes[index] += count_bits(columns.pattern(plane, members[index]));
  }
}

bool unite_rows(std::span<const std::uint64_t* const> rows, std::span<std::uint64_t> united) {
  const auto unite = [rows, united](auto d) HWY_ATTR {
    bool all_have_bits = true;
    const std::size_t last = united.size() - hn::Lanes(d);  // that vector reaches back, and not past the end
    auto at_last = hn::LoadU(d, &united[last]);
    for (const std::uint64_t* row : rows) {
      auto any = hn::LoadU(d, row + last);
      at_last = hn::Or(at_last, any);
      for (std::size_t word = 0; word < last; word += hn::Lanes(d)) {
        const auto bits = hn::LoadU(d, row + word);
        any = hn::Or(any, bits);
        hn::StoreU(hn::Or(bits, hn::LoadU(d, &united[word])), d, &united[word]);
      }
      all_have_bits &= !hn::AllTrue(d, hn::Eq(any, hn::Zero(d)));
    }
    hn::StoreU(at_last, d, &united[last]);
    return all_have_bits;
  };
  if (united.empty()) return rows.empty();
  return united.size() < lanes ? unite(hn::CappedTag<std::uint64_t, 1>()) : unite(Words());
}

std::uint64_t mark_covered(std::span<const std::uint64_t> plane, std::uint64_t tests, std::uint64_t* covered) {
  std::uint64_t active = 0;
  for (std::size_t first = 0; first < plane.size(); first += 64) {
    const std::size_t count = std::min<std::size_t>(64, plane.size() - first);
    std::uint64_t marks = 0;
#pragma omp simd reduction(| : active, marks)
    for (std::size_t bit = 0; bit < count; ++bit) {
      active |= plane[first + bit];
      marks |= static_cast<std::uint64_t>((plane[first + bit] & tests) != 0) << bit;
    }
    covered[first / 64] |= marks;
  }
  return active & tests;
}

std::uint32_t count_common(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b) {
  std::uint32_t count = 0;
  for (std::size_t word = 0; word < a.size(); ++word) count += count_bits(a[word] & b[word]);
  return count;
}

void count_common_with(std::span<const std::uint64_t> row, const std::uint64_t* rows,
                       std::span<const std::uint32_t> chosen, std::uint32_t* __restrict counts) {
  std::fill_n(counts, chosen.size(), 0);
  for (std::size_t word = 0; word < row.size(); ++word) {
    if (row[word] == 0) continue;
    for (std::size_t index = 0; index < chosen.size(); ++index)
      counts[index] += count_bits(row[word] & rows[chosen[index] * row.size() + word]);
  }
}

}  // namespace doric::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::simd {

void gather_columns(std::span<const std::uint64_t* const> rows, std::span<const std::uint64_t> wanted,
                    std::size_t suspects, std::uint64_t* planes) {
  DORIC_DISPATCH(gather_columns)(rows, wanted, suspects, planes);
}

void spread_plane(std::span<const std::uint64_t> plane, std::span<std::uint64_t> rows) {
  DORIC_DISPATCH(spread_plane)(plane, rows);
}

void count_runs(const Columns& columns, std::uint64_t* runs) { DORIC_DISPATCH(count_runs)(columns, runs); }

void find_stretch_ends(const Columns& columns, const std::uint64_t* runs, std::uint64_t* ends) {
  DORIC_DISPATCH(find_stretch_ends)(columns, runs, ends);
}

void count_patterns(const Columns& columns, std::span<const std::uint32_t> members, std::uint32_t* sizes) {
  DORIC_DISPATCH(count_patterns)(columns, members, sizes);
}

bool unite_rows(std::span<const std::uint64_t* const> rows, std::span<std::uint64_t> united) {
  return DORIC_DISPATCH(unite_rows)(rows, united);
}

std::uint64_t mark_covered(std::span<const std::uint64_t> plane, std::uint64_t tests, std::uint64_t* covered) {
  return DORIC_DISPATCH(mark_covered)(plane, tests, covered);
}

std::uint32_t count_common(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b) {
  return DORIC_DISPATCH(count_common)(a, b);
}

void count_common_with(std::span<const std::uint64_t> row, const std::uint64_t* rows,
                       std::span<const std::uint32_t> chosen, std::uint32_t* counts) {
  DORIC_DISPATCH(count_common_with)(row, rows, chosen, counts);
}

}  // namespace doric::simd
#endif
