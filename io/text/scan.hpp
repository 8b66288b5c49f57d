// The fast paths of the text readers, 64 bytes at a time. Each may read TextStream::padding past its input.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace doric::scan {

// Packs `cells` cells, each "0" or "1" and a separator, into bits. False if any byte is something else.
bool pack_cells(const char* text, std::size_t cells, char separator, std::uint64_t* words);

// Appends the offset of every LF, and stops soon after there are more than `most`.
void find_newlines(std::string_view text, std::size_t most, std::vector<std::uint32_t>& offsets);
// The same for every space and control character.
void find_blanks(std::string_view text, std::vector<std::uint32_t>& offsets);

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
