#include "io/text/small_wholes.hpp"

#include <array>
#include <cstdint>

#include "kernels/cpu/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/text/small_wholes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace doric::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_CAP_GE256
using Doubles = hn::FixedTag<double, 4>;
using Numbers = hn::FixedTag<std::int32_t, wholes_at_once>;
using Bytes = hn::Repartition<std::uint8_t, Numbers>;

// For four numbers of four digits: which bytes are written, with a gap for each comma. The last byte is their count.
// Bit n of the index tells whether number n has an even count of digits, and bit 4 + n whether it has over two.
alignas(32) constexpr auto layouts = [] {
  std::array<std::array<std::uint8_t, 32>, 256> all{};
  for (std::size_t index = 0; index < all.size(); ++index) {
    std::uint8_t size = 0;
    for (std::size_t number = 0; number < 4; ++number) {
      const std::size_t digits = 1 + (index >> number & 1) + 2 * (index >> (4 + number) & 1);
      all[index][size++] = 0x80;
      for (std::size_t digit = 4 - digits; digit < 4; ++digit)
        all[index][size++] = static_cast<std::uint8_t>(4 * number + digit);
    }
    all[index].back() = size;
  }
  return all;
}();

using Shorts = hn::Repartition<std::uint16_t, Numbers>;

// GCC would make a known constant anew in each round, and multiply by it in shifts.
template <class Tag>
HWY_INLINE hn::Vec<Tag> kept(Tag tag, hn::TFromD<Tag> value) {
  asm("" : "+r"(value));
  return hn::Set(tag, value);
}

// Makes four characters of each number, with leading zeros.
class DigitSpreader {
 public:
  HWY_INLINE DigitSpreader() {}  // NOLINT(*-equals-default): that would not have the instruction set

  HWY_INLINE hn::Vec<Bytes> operator()(hn::Vec<Numbers> numbers) const {
    const auto whole = hn::BitCast(Shorts(), numbers);
    const auto hundreds = hn::ShiftRight<3>(hn::MulHigh(whole, hundredth_));
    const auto twos = hn::Or(hundreds, hn::ShiftLeftLanes<1>(Shorts(), hn::Sub(whole, hn::Mul(hundreds, hundred_))));
    const auto tens = hn::MulHigh(twos, tenth_);
    return hn::Or(hn::BitCast(Bytes(), hn::Sub(hn::ShiftLeft<8>(twos), hn::Mul(tens, to_first_byte_))), zeros_);
  }

 private:
  hn::Vec<Shorts> hundredth_ = kept(Shorts(), 5243);  // of 2^19
  hn::Vec<Shorts> hundred_ = kept(Shorts(), 100);
  hn::Vec<Shorts> tenth_ = kept(Shorts(), 6554);  // of 2^16
  hn::Vec<Shorts> to_first_byte_ = kept(Shorts(), (10 << 8) - 1);
  hn::Vec<Bytes> zeros_ = kept(Bytes(), '0');
};

HWY_INLINE std::size_t bits_of(hn::Mask<Numbers> mask) {
  std::uint8_t bits[8];
  hn::StoreMaskBits(Numbers(), mask, bits);
  return bits[0];
}

Written write_small_wholes(char* out, std::span<const double> values) {
  const Numbers d;
  const DigitSpreader spread_digits;
  const auto commas = kept(Bytes(), ',');
  // The digits stand in both halves.
  const auto write_four = [&](hn::Vec<Bytes> digits, std::size_t layout) HWY_ATTR {
    const auto spaced = hn::TableLookupBytesOr0(digits, hn::Load(Bytes(), layouts[layout].data()));
    hn::StoreU(hn::Max(spaced, commas), Bytes(), reinterpret_cast<std::uint8_t*>(out));
    out += layouts[layout].back();
  };
  const hn::Vec<Numbers> nines[] = {kept(d, 9), kept(d, 99), kept(d, 999), kept(d, 9999)};
  std::size_t first = 0;
  for (; first + wholes_at_once <= values.size(); first += wholes_at_once) {
    auto exact = hn::FirstN(Doubles(), 4);
    const auto convert = [&](std::size_t index) HWY_ATTR {
      const auto some = hn::LoadU(Doubles(), &values[index]);
      const auto whole = hn::DemoteTo(hn::Half<Numbers>(), some);
      exact = hn::And(exact, hn::Eq(hn::PromoteTo(Doubles(), whole), some));
      return whole;
    };
    const auto low = convert(first);
    const auto numbers = hn::Combine(d, convert(first + 4), low);
    const auto over = [&](std::size_t digits) HWY_ATTR { return hn::Gt(numbers, nines[digits - 1]); };
    if (!hn::AllTrue(Doubles(), exact) || bits_of(hn::Or(over(4), hn::Lt(numbers, hn::Zero(d)))) != 0) break;
    const std::size_t even = bits_of(hn::Xor(hn::Xor(over(1), over(2)), over(3)));
    const std::size_t longer = bits_of(over(2));
    const auto digits = spread_digits(numbers);
    write_four(hn::ConcatLowerLower(Bytes(), digits, digits), (even & 0x0F) | (longer << 4 & 0xF0));
    write_four(hn::ConcatUpperUpper(Bytes(), digits, digits), even >> 4 | (longer & 0xF0));
  }
  return {first, out};
}
#else
Written write_small_wholes(char* out, std::span<const double> /*values*/) { return {0, out}; }
#endif

}  // namespace doric::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace doric::simd {

Written write_small_wholes(char* out, std::span<const double> values) {
  return DORIC_DISPATCH(write_small_wholes)(out, values);
}

}  // namespace doric::simd
#endif
