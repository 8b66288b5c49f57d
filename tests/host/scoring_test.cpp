#include <gmock/gmock.h>

#include "tests/support/every_backend.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/plain_program.hpp"
#include "tests/support/versions.hpp"

namespace doric::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;
using Scoring = EveryBackend;
DORIC_ON_EVERY_BACKEND(Scoring);

const std::vector<std::string> likelihoods{"doric"};

// By column; 0 for a unit that is not ranked.
std::vector<double> scores_of(const std::vector<RankedUnit>& ranking, std::size_t units) {
  std::vector<double> scores(units);
  for (const RankedUnit& ranked : ranking) scores[ranked.unit] = ranked.score.to_double();
  return scores;
}

std::vector<std::uint32_t> order_of(const std::vector<RankedUnit>& ranking) {
  std::vector<std::uint32_t> order(ranking.size());
  std::ranges::transform(ranking, order.begin(), &RankedUnit::unit);
  return order;
}

auto close_to(const std::vector<double>& values) { return Pointwise(DoubleNear(1e-11), values); }

void expect_exact_ranking(const std::vector<RankedUnit>& ranking, const ExactScores& exact) {
  ASSERT_EQ(order_of(ranking), exact_order(exact));
  for (std::size_t first = 0; first < ranking.size(); first += ranking[first].tied) {
    const mpq_class& score = exact.at(ranking[first].unit);
    ASSERT_EQ(ranking[first].tied,
              std::ranges::count_if(exact, [&](const auto& other) { return other.second == score; }));
  }
}

TEST_P(Scoring, GivesThePapersValues) {
  EXPECT_THAT(scores_of(rank(minmax(), "cl"), 4), close_to({0, 1. / 6, 5. / 9, 1. / 6}));
  EXPECT_THAT(scores_of(rank(minmax(), "fault-likelihood"), 4), close_to({0, 2. / 3, 1, 2. / 3}));
  EXPECT_THAT(scores_of(rank(minmax(), "cl", {}, {1}), 4), close_to({0, 0, 7. / 9, 1. / 6}));
  EXPECT_THAT(scores_of(rank(minmax(), "cl", {.weight = {1, 4}}), 4), close_to({0, 2. / 9, 17. / 27, 2. / 9}));
  EXPECT_THAT(scores_of(rank(minmax(), "Wong-II"), 4), close_to({0, 0, 3, 0}));
  EXPECT_NEAR(scores_of(rank(minmax(), "gp05"), 4)[2], 0.33797, 1e-5);
}

TEST_P(Scoring, FirstScenarioPartsUnitsWithEqualSpectra) {
  const Version version = from_rows({"110 1", "001 1"});
  EXPECT_THAT(scores_of(rank(version, "cl"), 3), close_to({1. / 3, 1. / 3, 1}));
  EXPECT_EQ(rank(version, "ochiai")[0].tied, 3U);
}

TEST_P(Scoring, SecondScenarioLearnsFromAClearedUnit) {
  const Version version = from_rows({"0011 1", "1100 1"});
  EXPECT_THAT(scores_of(rank(version, "cl"), 4), close_to({1. / 3, 1. / 3, 1. / 3, 1. / 3}));
  EXPECT_THAT(scores_of(rank(version, "cl", {}, {0}), 4), close_to({0, 1, 1. / 3, 1. / 3}));
  EXPECT_THAT(order_of(rank(from_rows({"0110 1", "1001 1"}), "cl-u")), ElementsAre(0, 3, 1, 2));
}

// Units 0 and 1 lead with (1/7 + 1/15) / 13 against unit 2's (1/7) / 9. Once 0 is cleared, it is (1/3 + 1/7) / 13
// against (1/3) / 9.
TEST_P(Scoring, ClearingOneOfTheTopGroupMayCostTheOthersTheirLead) {
  std::vector<std::string> rows{"11100 1", "11011 1"};
  rows.insert(rows.end(), 8, "11111 0");
  rows.insert(rows.end(), 3, "11011 0");
  EXPECT_THAT(order_of(rank(from_rows(rows), "cl")), ElementsAre(0, 1, 2, 3, 4));
  EXPECT_THAT(order_of(rank(from_rows(rows), "cl-u")), ElementsAre(0, 2, 1, 3, 4));
}

TEST_P(Scoring, LikelihoodsEqualACountOfTheCausalModels) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 40; ++trial) {
    const Version version = random_version(random, 1 + random() % 5, 1 + random() % 3, random() % 3);
    const Weight weight = std::array{Weight{}, Weight{1, 4}, Weight{7, 2}}[trial % 3];
    mpq_class total;
    std::vector<mpq_class> sole(version.units.size());
    std::vector<mpq_class> any(version.units.size());
    for_each_model(
        version, mpq_class(weight.numerator, weight.denominator), [&](const Model& model, const mpq_class& mass) {
          total += mass;
          for (std::size_t unit = 0; unit < sole.size(); ++unit) {
            sole[unit] += mass * std::ranges::count(model, 1U << unit);
            any[unit] +=
                std::ranges::any_of(model, [&](std::uint64_t causes) { return (causes >> unit & 1) != 0; }) ? mass : 0;
          }
        });
    for (const RankedUnit& ranked : rank(version, "cl", {.weight = weight})) {
      EXPECT_NEAR(ranked.score.to_double(), mpq_class(sole[ranked.unit] / total / (ranked.ef + ranked.ep)).get_d(),
                  1e-13);
    }
    for (const RankedUnit& ranked : rank(version, "fault-likelihood", {.weight = weight})) {
      EXPECT_NEAR(ranked.score.to_double(), mpq_class(any[ranked.unit] / total).get_d(), 1e-13);
    }
  }
}

TEST_P(Scoring, ExactTiesAreTies) {
  // (1/3)/1 for u1 and u2, and (1/1)/3 for u3.
  EXPECT_EQ(rank(from_rows({"110 1", "001 1", "001 0", "001 0"}), "cl")[0].tied, 3U);
  // (1/15)/1 for u1 to u4, and (1/3)/5 for u5 and u6: no term cancels.
  EXPECT_EQ(rank(from_rows({"111100 1", "000011 1", "000011 0", "000011 0", "000011 0", "000011 0"}), "cl")[0].tied,
            6U);
  // At weight 0, u1 is innocent with chance (2/3)(3/4), and u7 with chance 1/2.
  EXPECT_EQ(rank(from_rows({"11100000 1", "10011100 1", "00000011 1"}), "fault-likelihood", {.weight = {0, 1}})[0].tied,
            3U);
}

TEST_P(Scoring, NearTiesAreOrderedAtAnyRho) {
  for (const std::size_t rho : {52, 53, 1023, 1024, 1075, 6000}) {
    // u1 has 1/(2^(rho + 1) - 1), and u2 has 1/(2 (2^rho - 1)), which is larger by a part in 2^rho. u3 and u4
    // differ only in tests that weigh 2^-rho as much as the one that they share.
    Version version = empty_version(rho + 10);
    add_test(version, true, {0}, 4, rho);
    add_test(version, true, {1}, 4, rho - 1);
    add_test(version, false, {1}, 4, rho + 6);
    add_test(version, true, {2, 3});
    add_test(version, true, {2}, 4, rho + 6);
    add_test(version, true, {3}, 4, rho + 5);
    std::vector<std::uint32_t> order = order_of(rank(version, "cl"));
    std::erase_if(order, [](std::uint32_t unit) { return unit > 3; });
    EXPECT_THAT(order, ElementsAre(3, 2, 1, 0)) << rho;
    if (rho > 2000) continue;
    expect_exact_ranking(rank(version, "cl"), exact_causal(version, {}));
    expect_exact_ranking(rank(version, "fault-likelihood"), exact_fault_likelihood(version, {}));
  }
}

TEST_P(Scoring, TinyLikelihoodsArePrinted) {
  // 1/(2^rho - 1), by Python's decimal module.
  for (const auto& [rho, text] :
       {std::pair(1023, "1.112536929e-308"), {1024, "5.562684646e-309"}, {3000, "8.128548626e-904"}}) {
    Version version = empty_version(rho);
    add_test(version, true, {}, 0, rho);
    EXPECT_EQ(rank(version, "cl")[0].score.text(), text);
  }
}

TEST_P(Scoring, RankingsAreThoseOfExactFractions) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 60; ++trial) {
    const Version version = random_version(random, 1 + random() % (trial % 4 == 0 ? 200 : 12),
                                           1 + random() % (trial % 7 == 0 ? 70 : 5), random() % 6);
    const Weight weight =
        std::array{Weight{}, Weight{}, Weight{0, 1}, Weight{1, 3}, Weight{1, 1'000'000'007}}[trial % 5];
    if (weight.denominator > 100 && version.units.size() > 20) continue;
    SCOPED_TRACE(trial);
    expect_exact_ranking(rank(version, "cl", {.weight = weight}), exact_causal(version, weight));
    expect_exact_ranking(rank(version, "fault-likelihood", {.weight = weight}),
                         exact_fault_likelihood(version, weight));
    std::vector<std::uint32_t> read;
    while (read.size() < 4 && !exact_causal(version, weight, read).empty())
      read.push_back(exact_order(exact_causal(version, weight, read))[0]);
    std::ranges::copy(exact_order(exact_causal(version, weight, read)), std::back_inserter(read));
    EXPECT_EQ(order_of(rank(version, "cl-u", {.update_bound = 4, .weight = weight})), read);
  }
}

TEST_P(Scoring, LikelihoodEffortsAreThoseOfExactFractions) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 16; ++trial) {
    const Settings settings{.ties = static_cast<Ties>(trial % 5),
                            .update_bound = trial % 3 == 0 ? 2U : 20U,
                            .weight = std::array{Weight{}, Weight{}, Weight{0, 1}, Weight{1, 4}}[trial / 4]};
    std::vector<Version> versions;
    std::vector<double> expected;
    for (int count = 0; count < 25; ++count) {
      const Version& version = versions.emplace_back(random_version(
          random, 1 + random() % (count == 0 ? 130 : 24), 1 + random() % (count == 1 ? 70 : 5), random() % 5));
      expected.insert(
          expected.end(),
          {exact_effort(exact_causal(version, settings.weight), version.faults.units, settings.ties),
           exact_updated_effort(version, settings),
           exact_effort(exact_fault_likelihood(version, settings.weight), version.faults.units, settings.ties)});
    }
    EXPECT_THAT(efforts(versions, choose_methods(likelihoods), settings), Pointwise(DoubleNear(1e-6), expected))
        << trial;
  }
}

TEST_P(Scoring, FormulaEffortsAreThoseOfASort) {
  std::mt19937 random(5);
  const std::vector<Method> methods = choose_methods(std::vector<std::string>{"sbfl"});
  for (int trial = 0; trial < 8; ++trial) {
    const Settings settings{.ties = static_cast<Ties>(trial % 5), .smoothing = trial < 4 ? 0.5 : 0, .weight = {}};
    const Plan plan(methods, settings);
    std::vector<Version> versions;
    std::vector<double> expected;
    for (int count = 0; count < 12; ++count) {
      const Version& version =
          versions.emplace_back(random_version(random, 1 + random() % 70, 1 + random() % 4, count));
      std::vector<ExactScores> keys(methods.size());
      for (const std::uint32_t unit : find_suspects(version).unit_of) {
        const std::vector<double> values =
            run_plainly(*plan.job().program, count_spectrum(version, unit), settings.smoothing);
        for (std::size_t method = 0; method < keys.size(); ++method) keys[method][unit] = key_of(values[method]);
      }
      for (const ExactScores& scores : keys)
        expected.push_back(exact_effort(scores, version.faults.units, settings.ties));
    }
    EXPECT_THAT(efforts(versions, methods, settings), Pointwise(DoubleNear(1e-6), expected)) << trial;
  }
}

TEST_P(Scoring, EachTiePolicyCountsItsOwnWay) {
  // u6 is above a tie of three clean units and two faulty ones.
  const std::vector versions{from_rows({"111111 1", "111110 0"}, {1, 4})};
  for (const auto& [ties, effort] :
       {std::pair(Ties::first, 2.0), {Ties::best, 1.0}, {Ties::worst, 4.0}, {Ties::expected, 2.0}}) {
    EXPECT_THAT(efforts(versions, choose_methods(std::vector<std::string>{"cl", "cl-u", "ochiai"}),
                        {.ties = ties, .weight = {}}),
                ElementsAre(effort, effort, effort));
  }
}

TEST_P(Scoring, AFailingTestThatCoversNothingCountsButAddsNothing) {
  const std::vector<RankedUnit> ranking = rank(from_rows({"00 1", "11 1"}), "cl");
  EXPECT_THAT(scores_of(ranking, 2), close_to({1. / 3, 1. / 3}));
  EXPECT_EQ(ranking[0].nf, 1U);
}

}  // namespace
}  // namespace doric::testing
