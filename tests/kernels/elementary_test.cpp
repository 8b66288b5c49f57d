#include <gtest/gtest.h>

#include <cfloat>
#include <random>

#include "kernels/key.hpp"

namespace doric {
namespace {

// Against the C library's long double, which has eleven more bits.
double error_in_last_places(double value, long double truth) {
  return static_cast<double>(std::abs(value - truth) / std::ldexp(1.0L, std::max(std::ilogb(truth), -1022) - 52));
}

TEST(Elementary, StayWithinTheirStatedErrors) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int trial = 0; trial < 100'000; ++trial) {
    const double x = trial % 2 == 0 ? double_of(1 + random() % bits_of(1e308)) : 1 + unit(random) / 2;
    ASSERT_LE(error_in_last_places(elementary::log(x), std::log(static_cast<long double>(x))), 3) << x;
    ASSERT_LE(error_in_last_places(elementary::log2(x), std::log2(static_cast<long double>(x))), 4) << x;
    const double y = unit(random) * (trial % 2 == 0 ? 709 : 1);
    ASSERT_LE(error_in_last_places(elementary::exp(y), std::exp(static_cast<long double>(y))), 2) << y;
    const double base = std::exp(unit(random) * 10);
    const double exponent = unit(random) * 30;
    ASSERT_LE(error_in_last_places(elementary::pow(base, exponent), std::pow(static_cast<long double>(base), exponent)),
              4 + 2 * std::abs(exponent * std::log(base)) + std::abs(exponent))
        << base << " " << exponent;
  }
}

TEST(Elementary, SpecialValuesAreThoseOfTheCLibrary) {
  const std::vector<double> values{0.0, -0.0, 1,     -1,    2,      -2,     0.5,      -0.5,      3,
                                   -3,  1024, -1075, 1e308, -1e308, 5e-324, HUGE_VAL, -HUGE_VAL, NAN};
  const auto expect_same = [](double ours, double theirs) {
    EXPECT_EQ(std::isnan(ours), std::isnan(theirs));
    if (std::isnormal(theirs)) {
      EXPECT_NEAR(ours / theirs, 1, 1e-12);
    } else if (!std::isnan(theirs)) {
      EXPECT_EQ(ours, theirs);
    }
  };
  for (const double x : values) {
    SCOPED_TRACE(x);
    expect_same(elementary::log(x), std::log(x));
    expect_same(elementary::log2(x), std::log2(x));
    expect_same(elementary::exp(x), std::exp(x));
    for (const double y : values) {
      SCOPED_TRACE(y);
      expect_same(elementary::pow(x, y), std::pow(x, y));
    }
  }
}

TEST(Elementary, ExactResultsAreExact) {
  EXPECT_EQ(elementary::log(1), 0);
  EXPECT_EQ(elementary::log2(0x1p-1070), -1070);
  EXPECT_EQ(elementary::exp(0), 1);
  EXPECT_EQ(elementary::pow(-3, 21), -10460353203.0);
  EXPECT_EQ(elementary::pow(2, 500), 0x1p500);
}

TEST(Keys, KeepFortyBitsAndOrderEverySpecialValue) {
  EXPECT_EQ(key_of(0.1 + 0.2), key_of(0.3));
  EXPECT_EQ(key_of(1 + 0x1p-41), key_of(1));
  EXPECT_GT(key_of(1 + 0x1p-39), key_of(1));
  EXPECT_EQ(key_of(-0.0), key_of(0.0));
  EXPECT_EQ(key_of(NAN), key_of(-NAN));
  const std::vector<double> rising{NAN, -HUGE_VAL, -1e300, -1, -1e-300, 0, 1e-300, 1, 1e300, HUGE_VAL};
  for (std::size_t index = 1; index < rising.size(); ++index)
    EXPECT_LT(key_of(rising[index - 1]), key_of(rising[index]));
  EXPECT_EQ(score_of(key_of(-2.5)), -2.5);
}

TEST(Keys, ABandHoldsJustTheScoresWithOneKey) {
  std::vector<double> sizes{0, 0x1p-1074,   0x1p-1062,   0x1p-1061, 0x1p-1022,
                            1, 1 + 0x1p-40, 1 - 0x1p-41, DBL_MAX,   HUGE_VAL};
  std::mt19937_64 random(1);
  for (int count = 0; count < 1000; ++count) sizes.push_back(double_of(random() % bits_of(HUGE_VAL)));
  for (const double size : sizes) {
    for (const double score : {size, -size}) {
      const auto [low, high] = band_of(score);
      ASSERT_EQ(key_of(low), key_of(score)) << score;
      ASSERT_EQ(key_of(high), key_of(score)) << score;
      ASSERT_TRUE(low == -HUGE_VAL || key_of(std::nextafter(low, -HUGE_VAL)) < key_of(score)) << score;
      ASSERT_TRUE(high == HUGE_VAL || key_of(std::nextafter(high, HUGE_VAL)) > key_of(score)) << score;
    }
  }
}

}  // namespace
}  // namespace doric
