// Turns bytes into UTF-8, and UTF-8 into text that is safe in a terminal.
#pragma once

#include <string>
#include <string_view>

namespace doric {

inline bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

bool is_utf8(std::string_view bytes);

// Writes each byte that is not UTF-8 as an escape such as %E9, so that names which differ in one stay apart. A
// backslash would be taken for a separator in a path.
std::string to_utf8(std::string_view bytes);

// This also writes control characters, and those that reorder text, as escapes such as \n and \x1b, or \u001b for JSON.
std::string escape_controls(std::string_view bytes, bool for_json);
inline std::string printable(std::string_view bytes) { return escape_controls(bytes, false); }

std::size_t count_characters(std::string_view text);

}  // namespace doric
