#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "kernels/cpu/instruction_set.hpp"
#include "tests/support/every_backend.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

std::vector<double> by_unit(const std::vector<RankedUnit>& ranking, std::size_t units) {
  std::vector<double> scores(units);
  for (const RankedUnit& ranked : ranking) scores[ranked.unit] = ranked.score.to_double();
  return scores;
}

std::vector<double> on_cpu(const Version& version, const std::string& method,
                           const std::vector<std::uint32_t>& cleared = {}) {
  return by_unit(rank_units(version, Plan({find_method(method)}, {}), {cleared}), version.units.size());
}

// The model of docs/blend-and-clues.md, summed over every set of faults and every choice of their rates.
std::vector<double> enumerate(const Version& version, const std::vector<std::uint32_t>& innocent) {
  constexpr std::array rates{0.002, 0.012, 0.05, 0.18, 0.45, 0.75, 0.93, 0.995};
  constexpr std::array priors{0.03, 0.03, 0.06, 0.10, 0.14, 0.15, 0.20, 0.29};
  const std::vector<std::uint32_t> suspects = find_suspects(version).unit_of;
  std::vector<double> shares(version.units.size());
  std::vector<std::uint32_t> faults;
  double total = 0;
  const std::function<void(std::size_t, double, const std::vector<double>&)> choose =
      [&](std::size_t next, double weight, const std::vector<double>& passes) {
        if (next == suspects.size()) {
          const auto count = static_cast<double>(faults.size());
          const auto all = static_cast<double>(suspects.size());
          weight *= faults.empty()
                        ? 0
                        : (count + 1) / std::pow(2, count) * std::tgamma(count + 1) * std::tgamma(all - count + 1);
          for (std::size_t test = 0; test < passes.size(); ++test)
            weight *= version.failed[test] != 0 ? 1 - passes[test] : 1;
          total += weight;
          for (const std::uint32_t unit : faults) shares[unit] += weight;
          return;
        }
        choose(next + 1, weight, passes);
        const std::uint32_t unit = suspects[next];
        if (std::ranges::count(innocent, unit) > 0) return;
        faults.push_back(unit);
        for (std::size_t rate = 0; rate < rates.size(); ++rate) {
          std::vector<double> fewer = passes;
          for (std::size_t test = 0; test < fewer.size(); ++test)
            fewer[test] *= version.covered.get(test, unit) ? 1 - rates[rate] : 1;
          choose(next + 1,
                 weight * priors[rate] * std::pow(1 - rates[rate], std::pow(count_spectrum(version, unit)[2], 0.75)),
                 fewer);
        }
        faults.pop_back();
      };
  choose(0, 1, std::vector(version.failed.size(), 1 - 0x1p-16));
  for (double& share : shares) share /= total;
  return shares;
}

TEST(Posterior, AgreesWithAnEnumerationOfItsModel) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const Version version =
        trial == 0 ? minmax() : random_version(random, 1 + random() % 5, 1 + random() % 7, random() % 9);
    const std::vector<std::uint32_t> suspects = find_suspects(version).unit_of;
    const std::vector<std::uint32_t> cleared(trial % 3 == 1 && suspects.size() > 2 ? 1 : 0, suspects[0]);
    EXPECT_THAT(on_cpu(version, "posterior", cleared),
                ::testing::Pointwise(::testing::DoubleNear(0.02), enumerate(version, cleared)))
        << trial;
  }
}

TEST(Posterior, IsAProbabilityThatIgnoresTheOrderOfColumns) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 10; ++trial) {
    const Version version = random_version(random, 2 + random() % 90, 1 + random() % 80, random() % 30);
    const std::size_t units = version.units.size();
    std::vector<std::size_t> place(units);
    std::iota(place.begin(), place.end(), 0);
    std::ranges::shuffle(place, random);
    Version shuffled = empty_version(units);
    for (std::size_t test = 0; test < version.failed.size(); ++test) {
      std::vector<std::size_t> covered;
      for_each_bit(version.covered.row(test), [&](std::uint32_t unit) { covered.push_back(place[unit]); });
      add_test(shuffled, version.failed[test] != 0, covered);
    }
    for (const char* method : {"posterior", "blend"}) {
      const std::vector<double> moved = on_cpu(shuffled, method);
      const std::vector<double> scores = on_cpu(version, method);
      for (std::size_t unit = 0; unit < units; ++unit) EXPECT_EQ(moved[place[unit]], scores[unit]);
    }
    EXPECT_THAT(on_cpu(version, "posterior"), ::testing::Each(::testing::AllOf(::testing::Ge(0), ::testing::Le(1))));
  }
}

TEST(Posterior, BlendAddsTheHedgeAndDividesByTheCrowding) {
  // Under cl, u3 is first, and u1 and u2, which nothing tells apart, share the ranks 2 and 3.
  const Version version = from_rows({"110 1", "001 1"});
  const std::vector<double> posterior = on_cpu(version, "posterior");
  const double twin = (posterior[0] + 0.15 / 2.5) / std::pow(2, 0.125);
  EXPECT_THAT(on_cpu(version, "blend"),
              ::testing::Pointwise(::testing::DoubleNear(1e-9), {twin, twin, posterior[2] + 0.15}));
}

using Sampling = EveryBackend;
DORIC_ON_EVERY_BACKEND(Sampling);

TEST_P(Sampling, GivesTheSameBitsEverywhere) {
  std::mt19937 random(3);
  std::vector<Version> versions;
  for (const std::size_t failing : {3, 70, 130}) versions.push_back(random_version(random, 150, failing, 20));
  for (Version& version : versions) version.faults = Faults::of(2, {{version.faults.units.back(), 0}, {7, 1}});
  const std::vector<std::uint32_t> cleared{versions[1].faults.units.back()};
  const std::vector<Method> methods = choose_methods(std::vector<std::string>{"ochiai", "posterior", "blend"});
  const Settings settings{.target = Target::parse("average", "one")};
  const std::vector<double> scores = by_unit(rank(versions[1], "posterior", {}, cleared), 150);
  const std::vector<double> together = efforts(versions, methods, settings);

  force_instruction_set(instruction_sets().back());
  EXPECT_EQ(scores, on_cpu(versions[1], "posterior", cleared));
  const std::vector<double> alone = efforts({versions[2]}, methods, settings);
  EXPECT_TRUE(std::ranges::equal(std::span(together).last(methods.size()), alone));
}

}  // namespace
}  // namespace doric::testing
