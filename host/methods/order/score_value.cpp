#include "host/methods/order/score_value.hpp"

#include <fmt/format.h>
#include <gmpxx.h>

#include <algorithm>
#include <cmath>

namespace doric {

double ScoreValue::to_double() const {
  return std::ldexp(mantissa, static_cast<int>(std::clamp<std::int64_t>(exponent, -4000, 4000)));
}

bool ScoreValue::fits_double() const { return mantissa == 0 || std::isnormal(to_double()); }

std::string ScoreValue::text(int digits) const {
  if (std::isnan(mantissa)) return "nan";
  if (fits_double() || exponent >= 0) return fmt::format("{:.{}g}", to_double(), digits);
  mpf_class value(mantissa, 128);
  value >>= static_cast<mp_bitcnt_t>(-exponent);
  mp_exp_t point = 0;
  std::string written = value.get_str(point, 10, static_cast<std::size_t>(digits));
  if (written.size() > 1) written.insert(1, ".");
  return fmt::format("{}e{}", written, point - 1);
}

}  // namespace doric
