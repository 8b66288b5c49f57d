#include "io/text/hit_pairs.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "kernels/cpu/instruction_set.hpp"
#include "kernels/portable.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/text/hit_pairs.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "io/text/byte_masks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace doric::scan::HWY_NAMESPACE {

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

// Bits that are still to be set, counted from the first row. Many rows share a loop, whose end cannot be predicted.
struct PendingBits {
  static constexpr std::size_t at_once = 512;
  std::uint32_t bits[at_once + 16];
  std::size_t count = 0;
};

// Reads eight pairs of one length at a time, from the byte before a line. Returns what follows the last pair, or null.
HWY_INLINE const std::uint8_t* set_short_pairs(const std::uint8_t* text, std::size_t units, std::uint32_t first_bit,
                                               PendingBits& pending, std::uint64_t* words) {
  static constexpr ShortPairs by_digits[]{ShortPairs(1), ShortPairs(2), ShortPairs(3), ShortPairs(4)};
  const hn::FixedTag<std::uint8_t, 32> bytes;
  const hn::Repartition<std::uint16_t, decltype(bytes)> shorts;
  const hn::Repartition<std::uint32_t, decltype(bytes)> fours;
  const hn::Repartition<std::uint64_t, decltype(bytes)> eights;
  const auto each = [&](std::uint32_t four) HWY_ATTR { return hn::BitCast(bytes, hn::Set(fours, four)); };
  std::size_t count = pending.count;
  const auto last_unit = hn::Set(fours, static_cast<std::uint32_t>(units - 1));
  auto highest = hn::Zero(fours);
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
      const auto well_formed = hn::Eq(hn::BitCast(fours, excess), hn::Zero(fours));
      std::uint8_t mask[8];
      hn::StoreMaskBits(fours, well_formed, mask);
      // The range is checked at the end, so that the loop's exit need not wait for the arithmetic.
      highest = hn::Max(highest, hn::IfThenElseZero(well_formed, indices));
      if (count >= PendingBits::at_once) set_bits(pending.bits, std::exchange(count, 0), words);
      hn::StoreU(hn::Add(hn::Min(indices, last_unit), hn::Set(fours, first_bit)), fours, pending.bits + count);
      right = mask[0];
      // A branch, so that the next eight need not wait for these.
      const std::size_t pairs = HWY_LIKELY(right == 0xFF) ? 8 : lowest_bit(~right);
      count += pairs;
      text += pairs * size;
    }
    pending.count = count;
    if (text == start) return nullptr;
  } while (*text == ' ');
  return hn::AllFalse(fours, hn::Gt(highest, last_unit)) ? text : nullptr;
}

Passed set_short_rows(const char* text, std::size_t units, std::size_t rows, std::uint64_t* words) {
  const auto* const start = reinterpret_cast<const std::uint8_t*>(text);
  Passed passed;
  PendingBits pending;  // NOLINT(*-member-init): only what is written is read
  const auto row_bits = static_cast<std::uint32_t>(64 * words_for(units));
  for (std::uint32_t first_bit = 0; passed.lines < rows; ++passed.lines, first_bit += row_bits) {
    const std::uint8_t* end = start + passed.bytes;
    if (*end >= '0') end = set_short_pairs(end - 1, units, first_bit, pending, words);
    if (end == nullptr) break;
    end += *end == '\r' ? 1 : 0;
    if (*end != '\n') break;
    passed.bytes = static_cast<std::size_t>(end + 1 - start);
  }
  set_bits(pending.bits, pending.count, words);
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

bool set_hit_pairs(std::string_view line, std::size_t units, std::uint64_t* words) {
  return DORIC_DISPATCH(set_hit_pairs)(line, units, words);
}

Passed set_short_rows(const char* text, std::size_t units, std::size_t rows, std::uint64_t* words) {
  constexpr std::size_t most_rows = 100'000;  // so that a bit's number fits 32 bits
  return units > 0 && units <= 10'000 ? DORIC_DISPATCH(set_short_rows)(text, units, std::min(rows, most_rows), words)
                                      : Passed();
}

}  // namespace doric::scan
#endif
