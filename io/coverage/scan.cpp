#include "io/coverage/scan.hpp"

#include <algorithm>

#include "kernels/cpu/instruction_set.hpp"
#include "kernels/portable.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/coverage/scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "io/coverage/byte_masks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace doric::scan::HWY_NAMESPACE {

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
    const std::size_t stop = std::min(text.size(), start + span);
    for (std::size_t first = start; first < stop; first += 64) {
      std::uint64_t mask = mask_at(text.data() + first);
      std::uint32_t* const end = out + count_bits(mask);
      // The usual number at a time, needed or not: most blocks hold no more, so the loop's exit is predictable.
      do {
        for (int step = 0; step < usual; ++step, mask &= mask - 1) {
          *out++ = static_cast<std::uint32_t>(first + lowest_bit(mask | std::uint64_t{1} << 63));
        }
      } while (mask != 0);
      out = end;
    }
    while (out != found && out[-1] >= stop) --out;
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

}  // namespace doric::scan
#endif
