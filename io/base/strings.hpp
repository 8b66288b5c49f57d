// Small operations on text that every reader needs.
#pragma once

#include <algorithm>
#include <charconv>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace doric {

inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
inline bool is_letter(char c) { return lower(c) >= 'a' && lower(c) <= 'z'; }
inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

// This works as find_first_of(), which calls memchr for each byte of the text.
inline std::size_t find_any(std::string_view text, std::string_view choices) {
  std::size_t first = std::string_view::npos;
  for (const char choice : choices) first = std::min(first, text.substr(0, first).find(choice));
  return first;
}

// Takes off white space, no-break spaces included.
inline std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break = "\xC2\xA0";
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break)))
    text.remove_suffix(is_blank(text.back()) ? 1 : 2);
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break)))
    text.remove_prefix(is_blank(text.front()) ? 1 : 2);
  return text;
}

// Trims, and takes off one pair of double quotes.
std::string_view unquote(std::string_view text);

std::string lower(std::string_view text);
bool all_digits(std::string_view text);

// Compares the text with each word, without regard to case. The words must be in lower case.
bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words);

// Removes and returns what comes before the first separator, or all of the text.
std::string_view take_until(std::string_view& text, char separator);
// Removes and returns the next run of characters that are not separators; empty at the end.
std::string_view take_token(std::string_view& text, std::string_view separators = " \t\r");
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

// The whole text must be the number.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

// Users' text in a message: quoted, and cut if long.
std::string quote(std::string_view text);

// "1 test", "2 tests".
std::string counted(std::size_t count, std::string_view noun);

// Returns up to `most` of the choices that look most like `text`, best first.
std::vector<std::string> nearest(std::string_view text, const std::vector<std::string_view>& choices, std::size_t most);
// "; did you mean 'x'?", or nothing if no choice is near.
std::string suggestion(std::string_view text, const std::vector<std::string_view>& choices);

// The index of the text among the choices. Throws, naming `what` was being chosen, if it is none of them.
std::size_t choose(std::string_view what, std::string_view text, std::span<const std::string_view> choices);

}  // namespace doric
