#include "io/base/encoding.hpp"

#include <fmt/format.h>
#include <simdjson.h>

#include <algorithm>
#include <bit>
#include <cassert>

namespace doric {

char32_t take_character(std::string_view& text) {
  constexpr std::u16string_view windows_1252 = u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
  assert(!text.empty());
  const auto first = static_cast<unsigned char>(text[0]);
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  if (length < 2 || length > text.size() || !is_utf8(text.substr(0, length))) {
    text.remove_prefix(1);
    return first >= 0x80 && first < 0xA0 ? windows_1252[first - 0x80] : first;
  }
  char32_t code_point = first & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1))
    code_point = code_point << 6 | (static_cast<unsigned char>(byte) & 0x3FU);
  text.remove_prefix(length);
  return code_point;
}

bool is_control(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

bool is_utf8(std::string_view bytes) {
  unsigned char all = 0;
  for (const char byte : bytes.substr(0, 256)) all |= static_cast<unsigned char>(byte);
  return (bytes.size() <= 256 && all < 0x80) || simdjson::validate_utf8(bytes.data(), bytes.size());
}

std::string to_utf8(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  std::string text;
  while (!bytes.empty()) append_utf8(text, take_character(bytes));
  return text;
}

void append_utf8(std::string& text, char32_t code_point) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  int rest = code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> rest) | (code_point >> (6 * rest)));
  while (rest-- > 0) text += static_cast<char>(0x80 | ((code_point >> (6 * rest)) & 0x3F));
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const char32_t c = take_character(text);
    if (c == '\n' || c == '\r' || c == '\t') {
      shown += c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t";
    } else if (is_control(c) && c < 0xA0) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned>(c));
    } else if (is_control(c)) {
      shown += fmt::format("\\u{:04x}", static_cast<unsigned>(c));
    } else {
      append_utf8(shown, c);
    }
  }
  return shown;
}

std::size_t count_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

}  // namespace doric
