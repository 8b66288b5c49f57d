// The fast paths for TCM's rows. Each may read TextStream::padding around its input.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace doric::scan {

// Sets the bits of a line of "index count" pairs. False, perhaps with some of the right bits set, unless
// single spaces part the numbers, every index is below `units`, and no count starts with 0.
bool set_hit_pairs(std::string_view line, std::size_t units, std::uint64_t* words);

struct Passed {
  std::size_t lines = 0;
  std::size_t bytes = 0;
};
// The same for up to `rows` lines, faster, while they are of the usual kind: with counts of one digit and indices of up
// to four. It may pass none, and may set some of the right bits of the next row. A zero byte must end the text.
Passed set_short_rows(const char* text, std::size_t units, std::size_t rows, std::uint64_t* words);

}  // namespace doric::scan
