#include "io/table/table_cells.hpp"

#include <algorithm>

#include "io/base/strings.hpp"
#include "io/base/words.hpp"

namespace doric {

std::optional<bool> table_cell(std::string_view text) {
  if (text.size() == 1 && is_digit(text[0])) return text[0] != '0';
  text = trim(text);
  if (text.empty() || is_one_of(text, {"false", "no", "n", "-", "\u2013", "\u2717", "\u2718", "\u25CB"})) return false;
  if (is_one_of(text, {"true", "yes", "y", "x", "*", "\u00D7", "\u2022", "\u25CF", "\u25A0", "\u2713", "\u2714"}))
    return true;
  // Only the sign and whether it is 0 matter, so decimal commas and thousands separators cannot mislead.
  const bool negative = text[0] == '-';
  if (negative || text[0] == '+') text.remove_prefix(1);
  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  std::string_view exponent = text.substr(std::min(mantissa.size() + 1, text.size()));
  if (exponent.starts_with('-') || exponent.starts_with('+')) exponent.remove_prefix(1);
  if (mantissa.find_first_not_of("0123456789.,") != std::string_view::npos || std::ranges::none_of(mantissa, is_digit))
    return std::nullopt;
  if (mantissa.size() < text.size() && !all_digits(exponent)) return std::nullopt;
  return !negative && mantissa.find_first_of("123456789") != std::string_view::npos;
}

bool is_empty_record(std::span<const std::string_view> fields) {
  return std::ranges::all_of(fields, [](std::string_view field) { return trim(field).empty(); });
}

bool names_tests(std::string_view heading) { return is_heading_of("test", heading); }

bool describes_tests(std::string_view heading) {
  std::string key = heading_key(heading.substr(0, heading.find_first_of("([")));
  // `time()` is a function, and `time (s)` a duration.
  if (heading.ends_with("()") || contains(heading, ":")) return false;
  for (const std::string_view unit : {"seconds", "secs", "sec", "ms", "ns"}) {
    if (key.size() > unit.size() && key.ends_with(unit)) key.resize(key.size() - unit.size());
  }
  return is_heading_of("test-detail", key);
}

bool names_units(std::string_view heading) { return is_heading_of("covered-unit", heading); }

bool heads_scores(std::string_view heading) {
  return heading_key(heading).starts_with("suspicious") || is_heading_of("not-coverage", heading);
}

}  // namespace doric
