#include "io/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace doric {
namespace {

constexpr std::size_t longest = 24;
constexpr std::array<double, 14> powers_of_ten{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13};

// A value in the plain range, as ten digits and the number of them that follow the point.
struct Decimal {
  std::uint64_t digits;
  std::size_t places;
};

bool is_plain(double value) { return value >= 1e-4 && value < 1e9; }

Decimal to_decimal(double value) {
  std::size_t places = 1;
  while (places + 1 < powers_of_ten.size() && value * powers_of_ten[places] < 1e9) ++places;
  return {static_cast<std::uint64_t>(static_cast<std::int64_t>((value * powers_of_ten[places] + 0x1p52) - 0x1p52)),
          places};
}

char* write_number(char* out, double value) {
  if (!is_plain(value))
    return std::to_chars(out, out + longest, value == 0 ? 0 : value, std::chars_format::general, 10).ptr;
  const Decimal decimal = to_decimal(value);
  std::array<char, 2 * longest> text{};
  text.fill('0');
  char* const first_digit = text.data() + longest;
  char* end = std::to_chars(first_digit, text.data() + text.size(), decimal.digits).ptr;
  char* const point = end - decimal.places;
  while (end > point && end[-1] == '0') --end;
  out = std::copy(std::min(first_digit, point - 1), point, out);
  if (end == point) return out;
  *out++ = '.';
  return std::copy(point, end, out);
}

// A comma, up to six digits, and the length of both in the last byte.
using Cell = std::array<char, 8>;

constexpr auto small_cells = [] {
  std::array<Cell, 4096> cells{};
  for (std::size_t value = 0; value < cells.size(); ++value) {
    const std::size_t digits = value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : 4;
    cells[value][0] = ',';
    for (std::size_t place = digits, rest = value; place > 0; --place, rest /= 10)
      cells[value][place] = static_cast<char>('0' + rest % 10);
    cells[value][7] = static_cast<char>(digits + 1);
  }
  return cells;
}();

}  // namespace

void append_number(std::string& out, double value) {
  std::array<char, longest> text{};
  out.append(text.data(), write_number(text.data(), value));
}

void append_numbers(std::string& out, std::span<const double> values) {
  constexpr std::size_t at_once = 128;
  std::array<char, at_once*(longest + 1)> text;  // NOLINT(*-member-init): only what is written is read
  for (std::size_t first = 0; first < values.size(); first += at_once) {
    char* end = text.data();
    for (const double value : values.subspan(first, std::min(at_once, values.size() - first))) {
      const auto whole = value >= 0 && value < small_cells.size() ? static_cast<std::uint32_t>(value) : 0;
      if (whole == value) {
        std::memcpy(end, small_cells[whole].data(), sizeof(Cell));
        end += small_cells[whole][7];
      } else {
        *end = ',';
        end = write_number(end + 1, value);
      }
    }
    out.append(text.data(), end);
  }
}

double round_as_written(double value) {
  if (is_plain(value)) {
    const Decimal decimal = to_decimal(value);
    return static_cast<double>(decimal.digits) / powers_of_ten[decimal.places];
  }
  std::array<char, longest> text{};
  if (value != 0) std::from_chars(text.data(), write_number(text.data(), value), value);
  return value;
}

}  // namespace doric
