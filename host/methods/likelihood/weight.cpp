#include "host/methods/likelihood/weight.hpp"

#include <gmpxx.h>

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

constexpr std::uint64_t largest_term = 1'000'000'000'000'000'000;

std::optional<mpq_class> parse_decimal(std::string_view text) {
  const std::string lowered = lower(trim(text));
  std::string_view rest = lowered;
  std::string_view fraction = take_until(rest, 'e');
  const auto exponent = contains(lowered, "e") ? parse_number<int>(rest.substr(rest.starts_with('+') ? 1 : 0)) : 0;
  std::string digits(take_until(fraction, '.'));
  digits += fraction;
  if (!all_digits(digits) || digits.size() > 100 || !exponent || *exponent < -100 || *exponent > 100)
    return std::nullopt;
  const int shift = *exponent - static_cast<int>(fraction.size());
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, static_cast<unsigned>(std::abs(shift)));
  const mpq_class value(mpz_class(digits, 10));
  return shift < 0 ? mpq_class(value / scale) : mpq_class(value * scale);
}

}  // namespace

Weight Weight::parse(std::string_view text) {
  std::string_view below = text;
  const auto top = parse_decimal(take_until(below, '/'));
  const auto bottom = contains(text, "/") ? parse_decimal(below) : mpq_class(1);
  if (!top || !bottom || *bottom == 0)
    throw Error("--weight takes a number that is 0 or more, as in 0.25 or 1/4, not " + quote(text));
  const mpq_class value = *top / *bottom;
  if (value.get_num() > largest_term || value.get_den() > largest_term) {
    throw Error("--weight " + quote(text) + " is past the limit: in lowest terms, neither part may exceed 10^18");
  }
  return {value.get_num().get_ui(), value.get_den().get_ui()};
}

std::string Weight::text() const {
  return std::to_string(numerator) + (denominator == 1 ? "" : "/" + std::to_string(denominator));
}

}  // namespace doric
