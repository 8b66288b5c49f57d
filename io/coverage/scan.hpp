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

}  // namespace doric::scan
