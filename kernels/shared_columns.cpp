#include "kernels/shared_columns.hpp"

#include <functional>
#include <span>

namespace doric {

Columns share_columns(const Columns& own, Buffer<std::uint64_t>& words, std::vector<std::uint32_t>& starts) {
  std::vector<std::uint64_t> changes(own.suspects);
  for (std::size_t plane = 0; plane < own.planes(); ++plane) {
    const std::uint64_t* const row = own.words + plane * own.suspects;
    for (std::size_t suspect = 1; suspect < changes.size(); ++suspect)
      changes[suspect] |= row[suspect] ^ row[suspect - 1];
  }
  std::uint32_t width = own.suspects > 0 ? 1 : 0;
  starts.assign(width + 1 + std::ranges::count_if(changes, std::identity{}), 0);
  for (std::uint32_t suspect = 1; suspect < own.suspects; ++suspect) {
    starts[width] = suspect;
    width += changes[suspect] != 0 ? 1 : 0;
  }
  starts[width] = own.suspects;
  words.resize(own.planes() * width);
  std::uint64_t* next = words.data();
  for (std::size_t plane = 0; plane < own.planes(); ++plane) {
    const std::uint64_t* const row = own.words + plane * own.suspects;
    for (const std::uint32_t suspect : std::span(starts).first(width)) *next++ = row[suspect];
  }
  return {words.data(), own.suspects, own.failing, own.passing, width, starts.data()};
}

}  // namespace doric
