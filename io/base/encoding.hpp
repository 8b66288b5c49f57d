// Turns bytes into UTF-8, and UTF-8 into text that is safe in a terminal.
#pragma once

#include <string>
#include <string_view>

namespace doric {

inline bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

bool is_utf8(std::string_view bytes);

// Keeps what is UTF-8, and reads every other byte as Windows-1252, which includes Latin-1's letters.
std::string to_utf8(std::string_view bytes);

// Removes and returns the first character of text that is not empty.
char32_t take_character(std::string_view& text);
// Returns whether the character controls a terminal, or reorders text.
bool is_control(char32_t c);
void append_utf8(std::string& text, char32_t code_point);

// Writes control characters, and those that reorder text, as escapes such as \n and \x1b.
std::string printable(std::string_view text);

std::size_t count_characters(std::string_view text);

}  // namespace doric
