#include "io/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "kernels/cpu/tally_loops.hpp"

namespace doric {
namespace {

constexpr std::size_t longest = number_room - 1;
constexpr std::array<double, 14> powers_of_ten{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13};

// A value in the plain range, as ten digits and the number of them that follow the point.
struct Decimal {
  std::uint64_t digits;
  std::size_t places;
};

bool is_plain(double value) { return value >= 1e-4 && value < 1e9; }

Decimal to_decimal(double value) {
  // 1233/4096 is log10(2), so the binary exponent gives the places, or one too few.
  const auto exponent = static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(value) >> 52) - 1023;
  auto places = static_cast<std::size_t>(std::max<std::int64_t>(1, 8 - (exponent * 1233 >> 12)));
  places += value * powers_of_ten[places] < 1e9 ? 1 : 0;
  return {static_cast<std::uint64_t>(static_cast<std::int64_t>((value * powers_of_ten[places] + 0x1p52) - 0x1p52)),
          places};
}

// The eight digits of a number below 10^8, a byte each, the first in the lowest.
std::uint64_t spread_digits(std::uint64_t number) {
  const std::uint64_t fours = number / 10'000 | number % 10'000 << 32;
  const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x0000007F0000007F;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000F;
  return tens | (twos - 10 * tens) << 8;
}

// Sixteen characters, the first in the lowest byte. Shifting them is quicker than reading back what was just stored.
__extension__ using Text = unsigned __int128;
static_assert(std::endian::native == std::endian::little);
constexpr std::uint64_t zeros = 0x3030303030303030;

void store(char* out, Text text) { std::memcpy(out, &text, sizeof text); }

char* write_number(char* out, double value) {
  if (!is_plain(value))
    return std::to_chars(out, out + longest, value == 0 ? 0 : value, std::chars_format::general, 10).ptr;
  if (const auto whole = static_cast<std::uint32_t>(value); whole == value && whole < 100'000'000) {
    const std::uint64_t digits = spread_digits(whole);
    const int first = std::countr_zero(digits) / 8;
    store(out, (digits | zeros) >> 8 * first);
    return out + 8 - first;
  }
  constexpr std::size_t width = sizeof(Text);
  const Decimal decimal = to_decimal(value);
  const std::uint64_t top = decimal.digits / 100'000'000;  // from 10 to 100
  const std::uint64_t front = top / 100 << 40 | top / 10 % 10 << 48 | top % 10 << 56;
  const std::uint64_t back = spread_digits(decimal.digits % 100'000'000);
  const Text text = (front | zeros) | Text{back | zeros} << 64;
  const std::size_t point = width - decimal.places;
  const std::size_t first = std::min<std::size_t>(std::countr_zero(front) / 8, point - 1);
  const std::size_t end = back != 0 ? width - std::countl_zero(back) / 8 : width / 2 - std::countl_zero(front) / 8;
  store(out, text >> 8 * first);
  out += point - first;
  *out = '.';
  store(out + 1, text >> 8 * point);
  return end > point ? out + 1 + (end - point) : out;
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

char* write_numbers(char* out, std::span<const double> values) {
  std::array<std::int32_t, 256> cells;  // NOLINT(*-member-init): only what is written is read
  for (std::size_t first = 0; first < values.size(); first += cells.size()) {
    const std::span<const double> some = values.subspan(first, std::min(cells.size(), values.size() - first));
    simd::find_wholes(some, small_cells.size(), cells.data());
#pragma GCC unroll 4
    for (std::size_t index = 0; index < some.size(); ++index) {
      if (const auto cell = static_cast<std::uint32_t>(cells[index]); cell < small_cells.size()) [[likely]] {
        const auto word = std::bit_cast<std::uint64_t>(small_cells[cell]);
        std::memcpy(out, &word, sizeof word);
        out += word >> 56;
      } else {
        *out = ',';
        out = write_number(out + 1, some[index]);
      }
    }
  }
  return out;
}

void append_numbers(std::string& out, std::span<const double> values) {
  const std::size_t before = out.size();
  out.resize(before + number_room * values.size());
  out.resize(static_cast<std::size_t>(write_numbers(out.data() + before, values) - out.data()));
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
