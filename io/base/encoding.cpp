#include "io/base/encoding.hpp"

#include <fmt/format.h>
#include <simdjson.h>
#include <utf8.h>

#include <algorithm>
#include <bit>
#include <cassert>

namespace doric {

namespace {

bool is_control(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  unsigned char all = 0;
  for (const char byte : bytes.substr(0, 256)) all |= static_cast<unsigned char>(byte);
  return (bytes.size() <= 256 && all < 0x80) || simdjson::validate_utf8(bytes.data(), bytes.size());
}

std::string to_utf8(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  std::string text;
  for (std::size_t stray = 0; (stray = utf8::find_invalid(bytes)) != std::string_view::npos;
       bytes.remove_prefix(stray + 1))
    text += fmt::format("{}%{:02X}", bytes.substr(0, stray), static_cast<unsigned char>(bytes[stray]));
  return text += bytes;
}

std::string escape_controls(std::string_view bytes, bool for_json) {
  const std::string text = to_utf8(bytes);
  std::string shown;
  for (auto next = text.begin(); next != text.end();) {
    const auto start = next;
    const char32_t c = utf8::unchecked::next(next);
    if (c == '\n' || c == '\r' || c == '\t') {
      shown += c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t";
    } else if (is_control(c)) {
      shown += fmt::format(fmt::runtime(c < 0xA0 && !for_json ? "\\x{:02x}" : "\\u{:04x}"), static_cast<unsigned>(c));
    } else {
      shown.append(start, next);
    }
  }
  return shown;
}

std::size_t count_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

}  // namespace doric
