#include "io/coverage/hit_pairs.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "kernels/cpu/instruction_set.hpp"
#include "kernels/portable.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/coverage/hit_pairs.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "io/coverage/byte_masks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace doric::scan::HWY_NAMESPACE {

// Each word holds the eight bytes that end with an index's last digit. Turns them into the indices, and adds
// their hits. Apart from the search for them, the arithmetic vectorises.
HWY_INLINE bool add_indices(std::uint64_t* found, std::size_t count, std::size_t units, Hits hits) {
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
  for (const std::uint64_t unit : std::span(found, count)) hits.add(unit);
  return true;
}

HWY_INLINE std::uint64_t mask_digits(const char* text, char lowest) {
  return mask_of<std::int8_t>(text, [lowest](auto d, auto bytes) HWY_ATTR {
    return hn::And(hn::Gt(bytes, hn::Set(d, static_cast<std::int8_t>(lowest - 1))), hn::Lt(bytes, hn::Set(d, '9' + 1)));
  });
}

bool add_hit_pairs(std::string_view line, std::size_t units, Hits hits) {
  constexpr std::size_t at_once = 256;
  std::uint64_t found[at_once + 40];
  std::size_t count = 0;
  std::uint64_t in_count = 0;     // all ones while an odd number of spaces has gone by
  std::uint64_t after_space = 1;  // whether the byte before the block was a space
  for (std::size_t first = 0; first < line.size(); first += 64) {
    const char* text = line.data() + first;
    const std::uint64_t inside = first_bits(line.size() - first);
    const std::uint64_t spaces = mask_equal(text, ' ') & inside;
    std::uint64_t odd = spaces;
    for (int shift = 1; shift < 64; shift *= 2) odd ^= odd << shift;
    odd ^= in_count;
    const std::uint64_t starts = spaces << 1 | after_space;
    std::uint64_t ends = spaces & odd;
    const std::uint64_t wrong =
        ~(spaces | mask_digits(text, '0')) | (starts & spaces) | (ends & ~mask_digits(text + 1, '1'));
    if ((wrong & inside) != 0) return false;
    std::uint64_t* out = found + count;
    count += count_bits(ends);
    // Twelve at a time, needed or not, so that the loop's exit is predictable.
    do {
      for (int step = 0; step < 12; ++step, ends &= ends - 1)
        std::memcpy(out++, text - 8 + lowest_bit(ends | std::uint64_t{1} << 63), 8);
    } while (ends != 0);
    if (count >= at_once && !add_indices(found, std::exchange(count, 0), units, hits)) return false;
    in_count = 0 - (odd >> 63);
    after_space = spaces >> 63;
  }
  return line.empty() || ((in_count != 0) != (line.back() == ' ') && add_indices(found, count, units, hits));
}

#if HWY_ARCH_X86 && HWY_CAP_GE256
// This reader is for pairs such as " 123 1", whose indices have the same number of digits.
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

using Bytes = hn::FixedTag<std::uint8_t, 32>;
using Fours = hn::Repartition<std::uint32_t, Bytes>;
using Eights = hn::Repartition<std::uint64_t, Bytes>;

// Hits are added some steps after they are found. A store whose address is not yet known holds up all that follows.
class HitQueue {
 public:
  struct alignas(64) Step {
    std::uint64_t pairs_of_units[4];
    Hits hits;
  };
  using Steps = std::array<Step, 16>;

  explicit HitQueue(Steps& steps) : steps_(steps) {}

  HWY_INLINE void push(hn::Vec<Fours> units, const Hits& hits) {
    Step& step = steps_[pushed_ % steps_.size()];
    if (HWY_LIKELY(pushed_++ >= steps_.size())) add(step);
    hn::Store(hn::BitCast(Eights(), units), Eights(), step.pairs_of_units);
    step.hits = hits;
  }

  HWY_INLINE void finish() const {
    for (const Step& step : std::span(steps_).first(std::min(pushed_, steps_.size()))) add(step);
  }

 private:
  static HWY_INLINE void add(const Step& step) {
    const Hits hits = step.hits;
    for (const std::uint64_t pair : step.pairs_of_units) {
      hits.add(pair & UINT32_MAX);
      hits.add(pair >> 32);
    }
  }

  Steps& steps_;
  std::size_t pushed_ = 0;
};

// Reads one line, eight pairs of one length at a time.
class ShortLine {
 public:
  ShortLine(std::size_t units, const Hits& hits, HitQueue& queue)
      : units_(hn::Set(Fours(), static_cast<std::uint32_t>(units))), hits_(hits), queue_(queue) {}

  // Reads the pairs, starting from the byte before the line. Returns what follows the last pair, or null.
  HWY_INLINE const std::uint8_t* read(const std::uint8_t* text) {
    do {
      const std::uint8_t* const start = text;
      text = text[2] == ' '   ? take<1>(text)
             : text[3] == ' ' ? take<2>(text)
             : text[4] == ' ' ? take<3>(text)
                              : take<4>(text);
      if (text == start) return nullptr;
    } while (*text == ' ');
    return hn::AllTrue(Fours(), hn::Lt(highest_, units_)) ? text : nullptr;
  }

 private:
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
    for (;; text += 8 * size) {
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
      std::uint8_t mask[8];
      hn::StoreMaskBits(Fours(), well_formed, mask);
      if (HWY_UNLIKELY(mask[0] != 0xFF)) {
        const std::size_t pairs = lowest_bit(~std::uint64_t{mask[0]});
        const auto taken = hn::FirstN(Fours(), pairs);
        const auto spare_words = hn::Add(units_, hn::Iota(Fours(), 0));
        queue_.push(hn::IfThenElse(taken, in_range(hn::IfThenElseZero(taken, indices)), spare_words), hits_);
        return text + pairs * size;
      }
      queue_.push(in_range(indices), hits_);
    }
  }

  // The range is checked at the line's end, so that the loop's exit need not wait for the arithmetic.
  HWY_INLINE hn::Vec<Fours> in_range(hn::Vec<Fours> indices) {
    highest_ = hn::Max(highest_, indices);
    return hn::Min(indices, units_);
  }

  hn::Vec<Fours> units_;
  hn::Vec<Fours> highest_ = hn::Zero(Fours());
  // How far each byte may be above the least that belongs there. The byte before the line stands for a space.
  hn::Vec<Bytes> slack_ = hn::Or(each(count_slack), hn::IfThenElseZero(hn::FirstN(Bytes(), 1), hn::Set(Bytes(), 0xFF)));
  const Hits& hits_;
  HitQueue& queue_;
};

Passed add_short_rows(const char* text, std::size_t units, std::span<const Hits> rows) {
  const auto* const start = reinterpret_cast<const std::uint8_t*>(text);
  Passed passed;
  HitQueue::Steps steps;  // NOLINT(*-member-init): only what is written is read
  HitQueue queue(steps);
  for (; passed.lines < rows.size(); ++passed.lines) {
    const std::uint8_t* end = start + passed.bytes;
    if (*end >= '0') end = ShortLine(units, rows[passed.lines], queue).read(end - 1);
    if (end == nullptr) break;
    end += *end == '\r' ? 1 : 0;
    if (*end != '\n') break;
    passed.bytes = static_cast<std::size_t>(end + 1 - start);
  }
  queue.finish();
  return passed;
}
#else
Passed add_short_rows(const char* /*text*/, std::size_t /*units*/, std::span<const Hits> /*rows*/) { return {}; }
#endif

}  // namespace doric::scan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::scan {

bool add_hit_pairs(std::string_view line, std::size_t units, Hits hits) {
  return DORIC_DISPATCH(add_hit_pairs)(line, units, hits);
}

Passed add_short_rows(const char* text, std::size_t units, std::span<const Hits> rows) {
  return units > 0 && units <= 10'000 ? DORIC_DISPATCH(add_short_rows)(text, units, rows) : Passed();
}

}  // namespace doric::scan
#endif
