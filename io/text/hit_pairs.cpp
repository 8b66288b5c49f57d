#include "io/text/hit_pairs.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>
#include <span>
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

#if HWY_ARCH_X86 && HWY_CAP_GE256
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
  alignas(32) std::uint32_t bits[at_once + 24];
  std::size_t count = 0;
};

// Of the bits of each byte.
alignas(16) constexpr auto bit_places = [] {
  std::array<std::array<std::uint16_t, 8>, 256> places{};
  for (std::size_t byte = 0; byte < places.size(); ++byte) {
    for (std::size_t bit = 0, count = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1) != 0) places[byte][count++] = static_cast<std::uint16_t>(bit);
    }
  }
  return places;
}();

// While bits rise, those of one half word are neighbours. So a running XOR of their masks gives each half word whole,
// and memory is touched once for it. There must be room for nine more.
HWY_NOINLINE void set_rising_bits(std::uint32_t* bits, std::size_t count, std::uint64_t* words) {
  const hn::FixedTag<std::uint32_t, 8> d;
  const hn::RebindToSigned<decltype(d)> as_signed;
  const hn::FixedTag<std::uint16_t, 8> narrow;
  alignas(32) std::uint32_t sums[PendingBits::at_once + 16];
  std::uint16_t lasts[PendingBits::at_once + 24];  // the place of each half word's last bit
  std::uint16_t* end = lasts;
  auto firsts = hn::Zero(narrow);
  auto carry = hn::Zero(d);
  auto least_step = hn::Set(as_signed, 1);
  // What follows rises too, within one half word, so none of it is a last.
  std::iota(bits + count, bits + count + 9, 1U << 30);
#pragma GCC unroll 2
  for (std::size_t first = 0; first < count; first += 8) {
    const auto some = hn::Load(d, bits + first);
    const auto next = hn::LoadU(d, bits + first + 1);
    least_step = hn::Min(least_step, hn::BitCast(as_signed, hn::Sub(next, some)));
    auto sum = hn::Shl(hn::Set(d, 1), hn::And(some, hn::Set(d, 31)));
    sum = hn::Xor(sum, hn::ShiftLeftLanes<1>(d, sum));
    sum = hn::Xor(sum, hn::ShiftLeftLanes<2>(d, sum));
    const auto totals = hn::Broadcast<3>(sum);
    const auto swapped = hn::SwapAdjacentBlocks(totals);
    hn::Store(hn::Xor(hn::Xor(sum, carry), hn::IfThenZeroElse(hn::FirstN(d, 4), swapped)), d, sums + first);
    carry = hn::Xor(carry, hn::Xor(totals, swapped));
    std::uint8_t mask[8];
    hn::StoreMaskBits(as_signed, hn::Gt(hn::BitCast(as_signed, hn::Xor(some, next)), hn::Set(as_signed, 31)), mask);
    hn::StoreU(hn::Add(hn::Load(narrow, bit_places[mask[0]].data()), firsts), narrow, end);
    end += count_bits(mask[0]);
    firsts = hn::Add(firsts, hn::Set(narrow, 8));
  }
  if (hn::GetLane(hn::MinOfLanes(as_signed, least_step)) < 1) return set_bits(bits, count, words);
  using Half [[gnu::may_alias]] = std::uint32_t;
  std::uint32_t before = 0;
#pragma GCC unroll 4
  for (const std::size_t last : std::span(lasts, end)) {
    const std::uint32_t sum = sums[last];
    reinterpret_cast<Half*>(words)[bits[last] / 32] |= std::exchange(before, sum) ^ sum;
  }
}

// Reads one line, eight pairs of one length at a time.
class ShortLine {
 public:
  ShortLine(std::size_t units, std::uint32_t first_bit, PendingBits& pending, std::uint64_t* words)
      : last_unit_(hn::Set(Fours(), static_cast<std::uint32_t>(units - 1))),
        first_bit_(hn::Set(Fours(), first_bit)),
        pending_(pending),
        words_(words) {}

  // From the byte before the line. Returns what follows the last pair, or null.
  HWY_INLINE const std::uint8_t* read(const std::uint8_t* text) {
    do {
      const std::uint8_t* const start = text;
      text = text[2] == ' '   ? take<1>(text)
             : text[3] == ' ' ? take<2>(text)
             : text[4] == ' ' ? take<3>(text)
                              : take<4>(text);
      if (text == start) return nullptr;
    } while (*text == ' ');
    return hn::AllFalse(Fours(), hn::Gt(highest_, last_unit_)) ? text : nullptr;
  }

 private:
  using Bytes = hn::FixedTag<std::uint8_t, 32>;
  using Fours = hn::Repartition<std::uint32_t, Bytes>;
  using Eights = hn::Repartition<std::uint64_t, Bytes>;
  static constexpr std::uint32_t count_slack = 0x080000;  // from '1' to '9'

  static HWY_INLINE hn::Vec<Bytes> each(std::uint32_t four) { return hn::BitCast(Bytes(), hn::Set(Fours(), four)); }

  // Takes pairs while their indices have this many digits, and returns what follows.
  template <int digits>
  HWY_INLINE const std::uint8_t* take(const std::uint8_t* text) {
    static constexpr ShortPairs layout(digits);
    constexpr std::size_t size = digits + 3;
    const auto load = [&](std::size_t pair) HWY_ATTR {
      const hn::Half<Bytes> half;
      const auto both =
          hn::Combine(Bytes(), hn::LoadU(half, text + (pair + 4) * size), hn::LoadU(half, text + pair * size));
      return hn::BitCast(Eights(), hn::TableLookupBytes(both, hn::LoadDup128(Bytes(), layout.shuffle)));
    };
    for (std::size_t count = pending_.count;; count += 8, text += 8 * size) {
      const auto first = load(0);
      const auto second = load(2);
      const auto values =
          hn::Sub(hn::BitCast(Bytes(), hn::InterleaveLower(Eights(), first, second)), each(layout.zeros));
      const auto others = hn::Sub(hn::BitCast(Bytes(), hn::InterleaveUpper(Eights(), first, second)), each(0x312020));
      const auto excess = hn::Or(hn::SaturatedSub(values, hn::Set(Bytes(), 9)), hn::SaturatedSub(others, slack_));
      slack_ = each(count_slack);
      const auto well_formed = hn::Eq(hn::BitCast(Fours(), excess), hn::Zero(Fours()));
      // Highway has no name for these two, and takes seven instructions without them.
      const __m256i twos = _mm256_maddubs_epi16(values.raw, _mm256_set1_epi16(1 << 8 | 10));
      const hn::Vec<Fours> indices{_mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100))};
      // The range is checked at the end, so that the loop's exit need not wait for the arithmetic.
      highest_ = hn::Max(highest_, hn::IfThenElseZero(well_formed, indices));
      if (HWY_UNLIKELY(count >= PendingBits::at_once)) set_rising_bits(pending_.bits, std::exchange(count, 0), words_);
      hn::StoreU(hn::Add(hn::Min(indices, last_unit_), first_bit_), Fours(), pending_.bits + count);
      std::uint8_t mask[8];
      hn::StoreMaskBits(Fours(), well_formed, mask);
      if (HWY_LIKELY(mask[0] == 0xFF)) continue;
      const std::size_t pairs = lowest_bit(~std::uint64_t{mask[0]});
      pending_.count = count + pairs;
      return text + pairs * size;
    }
  }

  hn::Vec<Fours> last_unit_;
  hn::Vec<Fours> first_bit_;
  hn::Vec<Fours> highest_ = hn::Zero(Fours());
  // How far each byte may be above the least that belongs there. The byte before the line stands for a space.
  hn::Vec<Bytes> slack_ = hn::Or(each(count_slack), hn::IfThenElseZero(hn::FirstN(Bytes(), 1), hn::Set(Bytes(), 0xFF)));
  PendingBits& pending_;
  std::uint64_t* words_;
};

Passed set_short_rows(const char* text, std::size_t units, std::size_t rows, std::uint64_t* words) {
  const auto* const start = reinterpret_cast<const std::uint8_t*>(text);
  Passed passed;
  PendingBits pending;  // NOLINT(*-member-init): only what is written is read
  const auto row_bits = static_cast<std::uint32_t>(64 * words_for(units));
  for (std::uint32_t first_bit = 0; passed.lines < rows; ++passed.lines, first_bit += row_bits) {
    const std::uint8_t* end = start + passed.bytes;
    if (*end >= '0') end = ShortLine(units, first_bit, pending, words).read(end - 1);
    if (end == nullptr) break;
    end += *end == '\r' ? 1 : 0;
    if (*end != '\n') break;
    passed.bytes = static_cast<std::size_t>(end + 1 - start);
  }
  set_rising_bits(pending.bits, pending.count, words);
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
  constexpr std::size_t most_rows = 100'000;  // so that a bit's number is below 2^30
  return units > 0 && units <= 10'000 ? DORIC_DISPATCH(set_short_rows)(text, units, std::min(rows, most_rows), words)
                                      : Passed();
}

}  // namespace doric::scan
#endif
