#include "io/text/scan.hpp"

#include <algorithm>
#include <cstring>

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

void find_newlines(std::string_view text, std::size_t most, std::vector<std::uint32_t>& offsets) {
  constexpr std::size_t span = 4096;
  std::uint32_t found[span + 2];
  for (std::size_t start = 0; start < text.size() && offsets.size() <= most; start += span) {
    std::uint32_t* out = found;
    for (std::size_t first = start; first < std::min(text.size(), start + span); first += 64) {
      std::uint64_t mask = mask_equal(text.data() + first, '\n') & first_bits(text.size() - first);
      std::uint32_t* const end = out + count_bits(mask);
      // Two at a time, needed or not: most blocks hold no more, so the loop's exit is predictable.
      do {
        for (int step = 0; step < 2; ++step, mask &= mask - 1) {
          *out++ = static_cast<std::uint32_t>(first + lowest_bit(mask | std::uint64_t{1} << 63));
        }
      } while (mask != 0);
      out = end;
    }
    offsets.insert(offsets.end(), found, out);
  }
}

// The number whose digits end just before `end`, after a byte that is no digit; huge if there are 8 or more.
HWY_INLINE std::uint64_t number_before(const char* end) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, end - 8, 8);
  // Digits have bit 4 set. Spaces and line ends do not.
  const std::uint64_t others = ~bytes & 0x1010101010101010;
  if (others == 0) return UINT64_MAX;
  std::uint64_t digits = bytes & 0x0F0F0F0F0F0F0F0F & (~std::uint64_t{0} << (63 - __builtin_clzll(others)));
  digits = (digits * (10 << 8 | 1) >> 8) & 0x00FF00FF00FF00FF;
  digits = (digits * (100 << 16 | 1) >> 16) & 0x0000FFFF0000FFFF;
  return digits * (std::uint64_t{10000} << 32 | 1) >> 32;
}

bool set_hit_pairs(std::string_view line, std::size_t units, std::uint64_t* words) {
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
    for (std::uint64_t ends = spaces & odd; ends != 0; ends &= ends - 1) {
      const std::uint64_t unit = number_before(text + lowest_bit(ends));
      if (unit >= units) return false;
      words[unit / 64] |= std::uint64_t{1} << (unit % 64);
    }
    in_count = 0 - (odd >> 63);
    after_space = spaces >> 63;
  }
  return line.empty() || (in_count != 0) != (line.back() == ' ');
}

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

bool set_hit_pairs(std::string_view line, std::size_t units, std::uint64_t* words) {
  return DORIC_DISPATCH(set_hit_pairs)(line, units, words);
}

}  // namespace doric::scan
#endif
