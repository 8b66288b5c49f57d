#include "io/files/numbers.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <optional>

namespace doric {
namespace {

constexpr std::size_t longest = max_field_bytes - 1;
constexpr std::array<double, 14> powers_of_ten{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13};

// Ten digits, and how many of them follow the point.
struct Decimal {
  std::uint64_t digits;
  std::size_t places;
};

// Rounds to ten significant digits. It gives nothing for a value that needs an exponent, or that lies so near the
// middle between two results that the product below may have been rounded across it.
std::optional<Decimal> to_decimal(double value) {
  if (std::isnan(value) || value < 1e-4 || value >= 1e9) return std::nullopt;
  // 1233/4096 is log10(2), so the binary exponent gives the places, or one too few.
  const auto exponent = static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(value) >> 52) - 1023;
  auto places = static_cast<std::size_t>(std::max<std::int64_t>(1, 8 - (exponent * 1233 >> 12)));
  places += value * powers_of_ten[places] < 1e9 ? 1 : 0;
  const double scaled = value * powers_of_ten[places];
  const double rounded = (scaled + 0x1p52) - 0x1p52;
  if (std::abs(scaled - rounded) > 0.49999 || rounded == 1e10) return std::nullopt;
  return Decimal{static_cast<std::uint64_t>(static_cast<std::int64_t>(rounded)), places};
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

// std::to_chars alone would make runs with fractional efforts, or thousands of formulas, take half as long again.
// Later stores overwrite earlier ones, so that no length needs a branch.
char* write_decimal(char* out, Decimal decimal) {
  const std::size_t places = decimal.places;
  const std::uint64_t top = decimal.digits / 100'000'000;
  const std::uint64_t rest = spread_digits(static_cast<std::uint32_t>(decimal.digits % 100'000'000));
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
  if (const auto decimal = to_decimal(value)) return write_decimal(out, *decimal);
  return std::to_chars(out, out + longest, value == 0 ? 0.0 : value, std::chars_format::general, 10).ptr;
}

// A comma and the digits of an integer. Most efforts are small integers, and copying one beats converting it.
struct IntegerField {
  std::array<char, 7> text;
  std::uint8_t size;
};

constexpr auto small_integers = [] {
  std::array<IntegerField, 4096> fields{};
  for (std::size_t value = 0; value < fields.size(); ++value) {
    const std::size_t digits = value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : 4;
    fields[value].text[0] = ',';
    for (std::size_t place = digits, rest = value; place > 0; --place, rest /= 10)
      fields[value].text[place] = static_cast<char>('0' + rest % 10);
    fields[value].size = static_cast<std::uint8_t>(digits + 1);
  }
  return fields;
}();

}  // namespace

void append_number(std::string& out, double value) {
  std::array<char, longest> text{};
  out.append(text.data(), write_number(text.data(), value));
}

char* write_numbers(char* out, std::span<const double> values) {
  for (const double value : values) {
    // Adding 2^52 leaves a small integer in the low bits.
    const std::size_t index = std::bit_cast<std::uint64_t>(value + 0x1p52) % small_integers.size();
    if (static_cast<double>(static_cast<int>(index)) == value) [[likely]] {
      const IntegerField field = small_integers[index];
      std::memcpy(out, &small_integers[index], sizeof field);
      out += field.size;
    } else {
      *out = ',';
      out = write_number(out + 1, value);
    }
  }
  return out;
}

char* write_count(char* out, std::uint32_t count) {
  if (count < small_integers.size()) [[likely]] {
    std::memcpy(out, &small_integers[count], sizeof(IntegerField));
    return out + small_integers[count].size;
  }
  *out = ',';
  return std::to_chars(out + 1, out + max_field_bytes, count).ptr;
}

void append_numbers(std::string& out, std::span<const double> values) {
  const std::size_t before = out.size();
  out.resize(before + max_field_bytes * values.size());
  out.resize(static_cast<std::size_t>(write_numbers(out.data() + before, values) - out.data()));
}

double round_as_written(double value) {
  if (const auto decimal = to_decimal(value))
    return static_cast<double>(decimal->digits) / powers_of_ten[decimal->places];
  std::array<char, longest> text{};
  if (value != 0) std::from_chars(text.data(), write_number(text.data(), value), value);
  return value;
}

}  // namespace doric
