#include "io/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "io/text/small_wholes.hpp"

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
std::uint64_t spread_digits(std::uint32_t number) {
  const std::uint64_t fours = number / 10'000 | std::uint64_t{number % 10'000} << 32;
  const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x0000007F0000007F;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000F;
  return tens | (twos - 10 * tens) << 8;
}

static_assert(std::endian::native == std::endian::little);

void store(char* out, std::uint64_t characters) { std::memcpy(out, &characters, sizeof characters); }

char* write_any(char* out, double value) {
  *out = '0';
  return value == 0 ? out + 1 : std::to_chars(out, out + longest, value, std::chars_format::general, 10).ptr;
}

// The ten digits of a plain value: two as a number, and the rest a byte each.
struct Spread {
  std::uint64_t top;
  std::uint64_t rest;
  std::size_t places;

  Spread() = default;
  explicit Spread(Decimal decimal)
      : top(decimal.digits / 100'000'000),
        rest(spread_digits(static_cast<std::uint32_t>(decimal.digits % 100'000'000))),
        places(decimal.places) {}
};

// Later stores overwrite earlier ones, so that no length needs a branch.
char* write_plain(char* out, const Spread& spread) {
  const auto [top, rest, places] = spread;
  if (top == 100) return write_any(out, 1e10 / powers_of_ten[places]);  // it was rounded up to eleven digits
  constexpr std::uint64_t zeros = 0x3030303030303030;
  const std::uint64_t first = top * 103 >> 10;
  const std::uint64_t second = top - 10 * first;
  const std::size_t significant = rest != 0     ? 10 - static_cast<std::size_t>(std::countl_zero(rest)) / 8
                                  : second != 0 ? 2
                                                : 1;
  if (places >= 10) {
    store(out, zeros - (('0' - '.') << 8));
    out += places - 8;
    store(out, first | second << 8 | zeros);
    store(out + 2, rest | zeros);
    return out + significant;
  }
  const std::size_t point = 10 - places;
  const std::size_t past_two = std::max<std::size_t>(point, 2);
  store(out, first | second << 8 | zeros);
  store(out + 2, rest | zeros);
  store(out + past_two + 1, (rest | zeros) >> 8 * (past_two - 2));
  out[past_two] = static_cast<char>('0' + second);
  out[point] = '.';
  return out + (significant > point ? significant + 1 : point);
}

char* write_number(char* out, double value) {
  return is_plain(value) ? write_plain(out, Spread(to_decimal(value))) : write_any(out, value);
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

// Null for any other value.
const Cell* small_cell(double value) {
  const auto whole = static_cast<std::uint32_t>(value >= 0 && value < small_cells.size() ? value : 0);
  return whole == value ? &small_cells[whole] : nullptr;
}

char* write_cell(char* out, const Cell& cell) {
  const auto word = std::bit_cast<std::uint64_t>(cell);
  store(out, word);
  return out + (word >> 56);
}

// Step by step, as each number alone is one long chain of multiplications.
constexpr std::size_t side_by_side = 4;
char* write_side_by_side(char* out, std::span<const double> values) {
  std::array<Decimal, side_by_side> decimals;  // NOLINT(*-member-init): only what is written is read
  std::array<Spread, side_by_side> spreads;    // NOLINT(*-member-init): likewise
  for (std::size_t index = 0; index < values.size(); ++index)
    decimals[index] = to_decimal(is_plain(values[index]) ? values[index] : 1);
  for (std::size_t index = 0; index < values.size(); ++index) spreads[index] = Spread(decimals[index]);
  for (std::size_t index = 0; index < values.size(); ++index) {
    *out++ = ',';
    out = is_plain(values[index]) ? write_plain(out, spreads[index]) : write_any(out, values[index]);
  }
  return out;
}

char* write_mixed(char* out, std::span<const double> values) {
  while (!values.empty()) {
    const Cell* const cell = small_cell(values[0]);
    const std::size_t count = cell != nullptr ? 1 : std::min(values.size(), side_by_side);
    out = cell != nullptr ? write_cell(out, *cell) : write_side_by_side(out, values.first(count));
    values = values.subspan(count);
  }
  return out;
}

}  // namespace

void append_number(std::string& out, double value) {
  std::array<char, longest> text{};
  out.append(text.data(), write_number(text.data(), value));
}

char* write_numbers(char* out, std::span<const double> values) {
  while (!values.empty()) {
    if (values.size() >= simd::wholes_at_once) {
      const simd::Written written = simd::write_small_wholes(out, values);
      out = written.end;
      values = values.subspan(written.values);
    }
    // Where some are not small and whole, more will be.
    const std::size_t others = std::min(values.size(), 4 * simd::wholes_at_once);
    out = write_mixed(out, values.first(others));
    values = values.subspan(others);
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
