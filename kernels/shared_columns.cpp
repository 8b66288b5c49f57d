#include "kernels/shared_columns.hpp"

namespace doric {

Columns share_columns(const Columns& own, Buffer<std::uint64_t>& words, std::vector<std::uint32_t>& starts) {
  std::vector<std::uint64_t> changes(own.suspects);
  for (std::size_t plane = 0; plane < own.planes(); ++plane) {
    const std::uint64_t* const row = own.words + plane * own.suspects;
    for (std::size_t suspect = 1; suspect < changes.size(); ++suspect)
      changes[suspect] |= row[suspect] ^ row[suspect - 1];
  }
  starts.clear();
  for (std::uint32_t suspect = 0; suspect < own.suspects; ++suspect) {
    if (suspect == 0 || changes[suspect] != 0) starts.push_back(suspect);
  }
  const auto width = static_cast<std::uint32_t>(starts.size());
  words.resize(own.planes() * width);
  std::uint64_t* next = words.data();
  for (std::size_t plane = 0; plane < own.planes(); ++plane) {
    for (const std::uint32_t suspect : starts) *next++ = own.word(plane, suspect);
  }
  starts.push_back(own.suspects);
  return {words.data(), own.suspects, own.failing, own.passing, width, starts.data()};
}

}  // namespace doric
