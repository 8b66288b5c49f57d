#include "io/text/scan.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "kernels/cpu/instruction_set.hpp"
#include "kernels/portable.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/text/scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::scan::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Bit i tells whether `test` holds for element i of the 64 that start at `text`.
template <class Element, class Test>
HWY_INLINE std::uint64_t mask_of(const char* text, Test test) {
  const hn::CappedTag<Element, 64> d;
  std::uint64_t mask = 0;
  for (std::size_t first = 0; first < 64; first += hn::Lanes(d)) {
    std::uint64_t bits = 0;
    const auto elements = hn::LoadU(d, reinterpret_cast<const Element*>(text) + first);
    hn::StoreMaskBits(d, test(d, elements), reinterpret_cast<std::uint8_t*>(&bits));
    mask |= bits << first;
  }
  return mask;
}

HWY_INLINE std::uint64_t mask_equal(const char* text, char byte) {
  return mask_of<std::int8_t>(text, [byte](auto d, auto bytes) HWY_ATTR { return hn::Eq(bytes, hn::Set(d, byte)); });
}

HWY_INLINE std::uint64_t first_bits(std::size_t count) {
  return count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
}

bool pack_cells(const char* text, std::size_t cells, char separator, std::uint64_t* words) {
  const hn::CappedTag<std::uint16_t, 64> d;
  const auto zero_cell = hn::Set(d, static_cast<std::uint16_t>(separator << 8 | '0'));
  const auto one = hn::Set(d, 1);
  auto differences = hn::Zero(d);
  for (; cells >= 64; cells -= 64, text += 128) {
    *words++ = mask_of<std::uint16_t>(text, [&](auto /*d*/, auto pairs) HWY_ATTR {
      differences = hn::Or(differences, hn::Xor(pairs, zero_cell));
      return hn::TestBit(pairs, one);
    });
  }
  if (!hn::AllTrue(d, hn::Eq(hn::Or(differences, one), one))) return false;
  if (cells == 0) return true;
  *words = first_bits(cells) &
           mask_of<std::uint16_t>(text, [&](auto /*d*/, auto pairs) HWY_ATTR { return hn::TestBit(pairs, one); });
  const std::uint64_t valid = mask_of<std::uint16_t>(
      text, [&](auto /*d*/, auto pairs) HWY_ATTR { return hn::Eq(hn::AndNot(one, pairs), zero_cell); });
  return (~valid & first_bits(cells)) == 0;
}

template <int usual, class MaskOf>
HWY_INLINE void find_bytes(std::string_view text, std::size_t most, std::vector<std::uint32_t>& offsets,
                           MaskOf mask_at) {
  constexpr std::size_t span = 4096;
  std::uint32_t found[span + usual];
  for (std::size_t start = 0; start < text.size() && offsets.size() <= most; start += span) {
    std::uint32_t* out = found;
    for (std::size_t first = start; first < std::min(text.size(), start + span); first += 64) {
      std::uint64_t mask = mask_at(text.data() + first) & first_bits(text.size() - first);
      std::uint32_t* const end = out + count_bits(mask);
      // The usual number at a time, needed or not: most blocks hold no more, so the loop's exit is predictable.
      do {
        for (int step = 0; step < usual; ++step, mask &= mask - 1) {
          *out++ = static_cast<std::uint32_t>(first + lowest_bit(mask | std::uint64_t{1} << 63));
        }
      } while (mask != 0);
      out = end;
    }
    offsets.insert(offsets.end(), found, out);
  }
}

void find_newlines(std::string_view text, std::size_t most, std::vector<std::uint32_t>& offsets) {
  find_bytes<2>(text, most, offsets, [](const char* block) HWY_ATTR { return mask_equal(block, '\n'); });
}

void find_blanks(std::string_view text, std::vector<std::uint32_t>& offsets) {
  find_bytes<4>(text, SIZE_MAX, offsets, [](const char* block) HWY_ATTR {
    return mask_of<std::uint8_t>(block, [](auto d, auto bytes) HWY_ATTR { return hn::Lt(bytes, hn::Set(d, ' ' + 1)); });
  });
}

// From each quarter in turn, since neighbours share a word and would wait for each other. There must be room for three
// more indices.
template <class Index>
HWY_INLINE void set_bits(Index* indices, std::size_t count, std::uint64_t* words) {
  if (count == 0) return;
  std::fill_n(indices + count, 3, indices[0]);
  const std::size_t quarter = (count + 3) / 4;
  for (const Index* next = indices; next != indices + quarter; ++next) {
    for (const Index index : {next[0], next[quarter], next[2 * quarter], next[3 * quarter]})
      words[index / 64] |= std::uint64_t{1} << (index % 64);
  }
}

// Each word holds the eight bytes that end with an index's last digit. Turns them into the indices, and sets
// their bits. Apart from the search for them, the arithmetic vectorises.
HWY_INLINE bool set_indices(std::uint64_t* found, std::size_t count, std::size_t units, std::uint64_t* words) {
  std::uint64_t wrong = 0;
#pragma omp simd reduction(| : wrong)
  for (std::size_t index = 0; index < count; ++index) {
    // Digits have bit 4 set, while spaces and line ends do not. All up to the last of those is dropped.
    std::uint64_t dropped = ~found[index] >> 4 & 0x0101010101010101;
    dropped |= dropped >> 8;
    dropped |= dropped >> 16;
    dropped |= dropped >> 32;
    std::uint64_t digits = found[index] & 0x0F0F0F0F0F0F0F0F & ~((dropped << 4) - dropped);
    digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
    digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
    found[index] = (digits & 0xFFFF) * 10000 + (digits >> 32);
    wrong |= (units - 1 - found[index]) | (dropped - 1);  // negative if out of range, or of eight digits
  }
  if (wrong >> 63 != 0) return false;
  set_bits(found, count, words);
  return true;
}

bool set_hit_pairs(std::string_view line, std::size_t units, std::uint64_t* words) {
  constexpr std::size_t at_once = 256;
  std::uint64_t found[at_once + 40];
  std::size_t count = 0;
  std::uint64_t in_count = 0;     // all ones while an odd number of spaces has gone by
  std::uint64_t after_space = 1;  // whether the byte before the block was a space
  for (std::size_t first = 0; first < line.size(); first += 64) {
    const char* text = line.data() + first;
    const std::uint64_t inside = first_bits(line.size() - first);
    const std::uint64_t spaces = mask_equal(text, ' ') & inside;
    const std::uint64_t digits = mask_of<std::int8_t>(text, [](auto d, auto bytes) HWY_ATTR {
      return hn::And(hn::Gt(bytes, hn::Set(d, '0' - 1)), hn::Lt(bytes, hn::Set(d, '9' + 1)));
    });
    std::uint64_t odd = spaces;
    for (int shift = 1; shift < 64; shift *= 2) odd ^= odd << shift;
    odd ^= in_count;
    const std::uint64_t starts = spaces << 1 | after_space;
    const std::uint64_t wrong = ~(spaces | digits) | (starts & spaces) | (starts & odd & mask_equal(text, '0'));
    if ((wrong & inside) != 0) return false;
    std::uint64_t ends = spaces & odd;
    std::uint64_t* out = found + count;
    count += count_bits(ends);
    // Twelve at a time, needed or not, so that the loop's exit is predictable.
    do {
      for (int step = 0; step < 12; ++step, ends &= ends - 1)
        std::memcpy(out++, text - 8 + lowest_bit(ends | std::uint64_t{1} << 63), 8);
    } while (ends != 0);
    if (count >= at_once && !set_indices(found, std::exchange(count, 0), units, words)) return false;
    in_count = 0 - (odd >> 63);
    after_space = spaces >> 63;
  }
  return line.empty() || ((in_count != 0) != (line.back() == ' ') && set_indices(found, count, units, words));
}

#if HWY_CAP_GE256
// For pairs such as " 123 1", whose indices have the same number of digits.
struct ShortPairs {
  // Puts the digits of two pairs in four bytes each, to the right, and then the other three bytes of each.
  alignas(16) std::uint8_t shuffle[16];
  std::uint32_t zeros;  // '0' where there is a digit

  explicit constexpr ShortPairs(int digits) : shuffle(), zeros(0x30303030U << 8 * (4 - digits)) {
    for (int pair = 0; pair < 2; ++pair) {
      const int start = pair * (digits + 3);
      const int others[] = {start, start + digits + 1, start + digits + 2, 0x80};
      for (int byte = 0; byte < 4; ++byte) {
        shuffle[4 * pair + byte] = static_cast<std::uint8_t>(byte + digits < 4 ? 0x80 : start + byte + digits - 3);
        shuffle[8 + 4 * pair + byte] = static_cast<std::uint8_t>(others[byte]);
      }
    }
  }
};

// Reads eight pairs of one length at a time, from the byte before a line. Returns what follows the last pair, or null.
HWY_INLINE const std::uint8_t* set_short_pairs(const std::uint8_t* text, std::size_t units, std::uint64_t* words) {
  static constexpr ShortPairs by_digits[]{ShortPairs(1), ShortPairs(2), ShortPairs(3), ShortPairs(4)};
  constexpr std::size_t at_once = 256;
  const hn::FixedTag<std::uint8_t, 32> bytes;
  const hn::Repartition<std::uint16_t, decltype(bytes)> shorts;
  const hn::Repartition<std::uint32_t, decltype(bytes)> fours;
  const hn::Repartition<std::uint64_t, decltype(bytes)> eights;
  const auto each = [&](std::uint32_t four) HWY_ATTR { return hn::BitCast(bytes, hn::Set(fours, four)); };
  std::uint32_t found[at_once + 16];
  std::size_t count = 0;
  // The byte before the line stands for a space, whatever it is.
  const auto strict = each(0x080000);
  auto slack = hn::Or(strict, hn::BitCast(bytes, hn::IfThenElseZero(hn::FirstN(fours, 1), hn::Set(fours, 0xFF))));
  do {
    std::uint32_t head = 0;
    std::memcpy(&head, text + 2, sizeof head);
    const std::size_t digits = 1 + lowest_bit((~head & 0x101010) | 0x10000000) / 8;
    const std::size_t size = digits + 3;
    const auto shuffle = hn::LoadDup128(bytes, by_digits[digits - 1].shuffle);
    const auto zeros = each(by_digits[digits - 1].zeros);
    const auto load = [&](std::size_t pair) HWY_ATTR {
      const hn::Half<decltype(bytes)> half;
      const auto both =
          hn::Combine(bytes, hn::LoadU(half, text + (pair + 4) * size), hn::LoadU(half, text + pair * size));
      return hn::BitCast(eights, hn::TableLookupBytes(both, shuffle));
    };
    const std::uint8_t* const start = text;
    for (unsigned right = 0xFF; right == 0xFF;) {
      const auto first = load(0);
      const auto second = load(2);
      const auto values = hn::Sub(hn::BitCast(bytes, hn::InterleaveLower(eights, first, second)), zeros);
      const auto others = hn::Sub(hn::BitCast(bytes, hn::InterleaveUpper(eights, first, second)), each(0x312020));
      const auto excess = hn::Or(hn::SaturatedSub(values, hn::Set(bytes, 9)), hn::SaturatedSub(others, slack));
      slack = strict;
      const auto twos = hn::ShiftRight<8>(hn::Mul(hn::BitCast(shorts, values), hn::Set(shorts, 10 << 8 | 1)));
      const auto indices = hn::ShiftRight<16>(hn::Mul(hn::BitCast(fours, twos), hn::Set(fours, 100 << 16 | 1)));
      const auto in_range = hn::Lt(indices, hn::Set(fours, static_cast<std::uint32_t>(units)));
      std::uint8_t mask[8];
      hn::StoreMaskBits(fours, hn::And(hn::Eq(hn::BitCast(fours, excess), hn::Zero(fours)), in_range), mask);
      if (count >= at_once) set_bits(found, std::exchange(count, 0), words);
      hn::StoreU(indices, fours, found + count);
      right = mask[0];
      // A branch, so that the next eight need not wait for these.
      const std::size_t pairs = HWY_LIKELY(right == 0xFF) ? 8 : lowest_bit(~right);
      count += pairs;
      text += pairs * size;
    }
    if (text == start) return nullptr;
  } while (*text == ' ');
  set_bits(found, count, words);
  return text;
}

Passed set_short_rows(const char* text, std::size_t units, std::size_t rows, std::uint64_t* words) {
  const auto* const start = reinterpret_cast<const std::uint8_t*>(text);
  Passed passed;
  for (; passed.lines < rows; ++passed.lines, words += words_for(units)) {
    const std::uint8_t* end = start + passed.bytes;
    if (*end >= '0') end = set_short_pairs(end - 1, units, words);
    if (end == nullptr) break;
    end += *end == '\r' ? 1 : 0;
    if (*end != '\n') break;
    passed.bytes = static_cast<std::size_t>(end + 1 - start);
  }
  return passed;
}
#else
Passed set_short_rows(const char* /*text*/, std::size_t /*units*/, std::size_t /*rows*/, std::uint64_t* /*words*/) {
  return {};
}
#endif

}  // namespace doric::scan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::scan {

bool pack_cells(const char* text, std::size_t cells, char separator, std::uint64_t* words) {
  return DORIC_DISPATCH(pack_cells)(text, cells, separator, words);
}

void find_newlines(std::string_view text, std::size_t most, std::vector<std::uint32_t>& offsets) {
  DORIC_DISPATCH(find_newlines)(text, most, offsets);
}

void find_blanks(std::string_view text, std::vector<std::uint32_t>& offsets) {
  DORIC_DISPATCH(find_blanks)(text, offsets);
}

bool set_hit_pairs(std::string_view line, std::size_t units, std::uint64_t* words) {
  return DORIC_DISPATCH(set_hit_pairs)(line, units, words);
}

Passed set_short_rows(const char* text, std::size_t units, std::size_t rows, std::uint64_t* words) {
  return units <= 10'000 ? DORIC_DISPATCH(set_short_rows)(text, units, rows, words) : Passed();
}

}  // namespace doric::scan
#endif
