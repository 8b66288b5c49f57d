// Writes numbers with ten significant digits, quickly.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace doric {

// Appends the number in the style of printf's %.10g.
void append_number(std::string& out, double value);

inline std::string format_number(double value) {
  std::string text;
  append_number(text, value);
  return text;
}

// Each after a comma. It is quickest for small integers, which most efforts are.
void append_numbers(std::string& out, std::span<const double> values);
// The same in place, with `max_field_bytes` bytes for each, since copies have a fixed size. Returns the end.
inline constexpr std::size_t max_field_bytes = 33;
char* write_numbers(char* out, std::span<const double> values);

// Writes a comma and a whole number, likewise.
char* write_count(char* out, std::uint32_t count);

// The double that reading the written number gives back.
double round_as_written(double value);

}  // namespace doric
