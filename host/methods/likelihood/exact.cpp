#include "host/methods/likelihood/exact.hpp"

#include <gmpxx.h>

#include <algorithm>
#include <cassert>

namespace doric {
namespace {

// Never reduced: only a sign is wanted, and common divisors cost more to find than to carry.
struct Fraction {
  mpz_class top;
  mpz_class bottom;
};

mpz_class power(const mpz_class& base, std::uint64_t exponent) {
  mpz_class result;
  mpz_pow_ui(result.get_mpz_t(), base.get_mpz_t(), exponent);
  return result;
}

// The weight of all non-empty sets of rho causes, over that of one cause, times denominator^(rho - 1).
mpz_class all_models(std::uint32_t rho, Weight weight) {
  if (weight.numerator == 0) return rho;
  return (power(weight.numerator + weight.denominator, rho) - power(weight.denominator, rho)) / weight.numerator;
}

// Joins the terms by halves, so that the large products are few and balanced.
template <class Leaf, class Join>
Fraction fold(std::span<const Term> terms, const Leaf& leaf, const Join& join) {
  if (terms.size() == 1) return leaf(terms[0]);
  return join(fold(terms.first(terms.size() / 2), leaf, join), fold(terms.subspan(terms.size() / 2), leaf, join));
}

}  // namespace

int sign_of_sole_causes(std::span<const Term> terms, Weight weight) {
  assert(!terms.empty() && std::ranges::min(terms, {}, &Term::rho).rho >= 1);
  const auto leaf = [&](const Term& term) {
    return Fraction{power(weight.denominator, term.rho - 1) * term.count, all_models(term.rho, weight)};
  };
  const auto add = [](const Fraction& a, const Fraction& b) {
    return Fraction{a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom};
  };
  return sgn(fold(terms, leaf, add).top);
}

int sign_of_guilt(std::span<const Term> terms, Weight weight) {
  assert(!terms.empty() && std::ranges::min(terms, {}, &Term::rho).rho >= 2);
  const auto leaf = [&](const Term& term) {
    const auto times = static_cast<std::uint64_t>(std::abs(term.count));
    Fraction factor{power(all_models(term.rho - 1, weight) * weight.denominator, times),
                    power(all_models(term.rho, weight), times)};
    if (term.count < 0) factor.top.swap(factor.bottom);
    return factor;
  };
  const auto multiply = [](const Fraction& a, const Fraction& b) {
    return Fraction{a.top * b.top, a.bottom * b.bottom};
  };
  const Fraction product = fold(terms, leaf, multiply);
  return sgn(product.bottom - product.top);
}

}  // namespace doric
