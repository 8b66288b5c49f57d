// Tests on 64 elements of text at a time. Highway includes this once for each instruction set.
#if defined(DORIC_BYTE_MASKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DORIC_BYTE_MASKS_INL
#undef DORIC_BYTE_MASKS_INL
#else
#define DORIC_BYTE_MASKS_INL
#endif

#include <hwy/highway.h>

#include <cstdint>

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

}  // namespace doric::scan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
