#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "host/metrics/figure.hpp"
#include "host/metrics/summary.hpp"
#include "host/report/statistics.hpp"

namespace doric {
namespace {

void expect_figures_of(std::vector<double> efforts, const GroupSummary& group, std::size_t method) {
  const auto figure = [&](const std::string& name) {
    return find_figure(name, Protocol::effort).of_group(group, method);
  };
  std::ranges::sort(efforts);
  const auto count = static_cast<double>(efforts.size());
  const auto mean = [&](auto of) {
    return std::transform_reduce(efforts.begin(), efforts.end(), 0.0, std::plus{}, of) / count;
  };
  EXPECT_NEAR(figure("accuracy"), mean([](double effort) { return effort; }), 1e-8);
  EXPECT_NEAR(figure("exam"), mean([](double effort) { return (effort + 1) / 5000; }), 1e-10);
  EXPECT_NEAR(figure("mrr"), mean([](double effort) { return 1 / (effort + 1); }), 1e-10);
  EXPECT_EQ(figure("median"), (efforts[(efforts.size() - 1) / 2] + efforts[efforts.size() / 2]) / 2);
  for (std::size_t n = 0; n < n_score_count; ++n) {
    EXPECT_NEAR(figure("n" + std::to_string(n)),
                mean([&](double effort) { return effort <= static_cast<double>(n) ? 100 : 0; }), 1e-10);
  }
}

TEST(Summary, AgreesWithSortingForSmallLargeAndFractionalEfforts) {
  constexpr std::size_t methods = 67;
  std::mt19937 random(1);
  for (const std::size_t versions : {1, 2, 7, 100, 3001, 20'000}) {
    ResultBatch batch;
    std::map<std::string, std::array<std::vector<double>, methods>> expected;
    for (std::size_t index = 0; index < versions; ++index) {
      const std::string project = 3 * index < versions ? "a" : "b";
      const auto faults = static_cast<std::uint32_t>(1 + random() % 2);
      batch.versions.push_back({project + "/" + std::to_string(index), Status::ok, 5000, 1, 1, 1, faults, 1, "", {}});
      const auto roll = [&](unsigned sides) { return static_cast<double>(random() % sides); };
      // The last ones lie around the largest effort that has a code of its own.
      std::array<double, methods> efforts{};
      std::ranges::copy(std::array{roll(12), roll(4000), roll(40) / 4, 16'381 + roll(16) / 4, roll(50'000)},
                        efforts.begin() + 62);
      efforts[0] = roll(9) == 0 ? 9000 : roll(300);  // giants, far above every median of the first 32
      batch.efforts.insert(batch.efforts.end(), efforts.begin(), efforts.end());
      for (const std::string& group : {std::string("all"), "project=" + project, "faults=" + std::to_string(faults)}) {
        for (std::size_t method = 0; method < efforts.size(); ++method)
          expected[group][method].push_back(efforts[method]);
      }
    }
    std::vector<GroupSummary> groups;
    Summariser summariser({methods}, [&](const GroupSummary& project) { groups.push_back(project); });
    summariser.add(batch, {});
    std::ranges::move(summariser.finish(), std::back_inserter(groups));
    ASSERT_EQ(groups.size(), expected.size());
    for (const GroupSummary& group : groups) {
      for (std::size_t method = 0; method < methods; ++method)
        expect_figures_of(expected.at(group.name)[method], group, method);
    }
  }
}

TEST(RandomTie, LongTiesAgreeWithAddingEveryTerm) {
  for (const std::uint32_t above : {0U, 5U, 31U, 32U, 1000U, 3'000'000U}) {
    for (const std::uint32_t innocent : {1U, 2U, 3U, 40U, 100'000U}) {
      long double sum = 0;
      for (std::uint32_t place = innocent + 1; place > 0; --place) sum += 1.0L / (above + place);
      const auto expected = static_cast<double>(sum / (innocent + 1));
      EXPECT_NEAR((RandomTie{above, innocent, 1}.reciprocal_rank(HUGE_VAL)), expected, 1e-13 * expected);
    }
  }
}

TEST(Statistics, WilcoxonAndEffectSizeByHand) {
  // Differences 2, -1, 0, 2, 5, 1 have ranks 3.5, 1.5, 3.5, 5, 1.5. The positive ones sum to 13.5, against a
  // mean of 7.5 and a variance of 13.75 - 12/48.
  const Significance result =
      test_significance(std::vector<double>{3, 1, 4, 6, 9, 1}, std::vector<double>{1, 2, 4, 4, 4, 0});
  EXPECT_EQ(std::tuple(result.wins, result.ties, result.losses), std::tuple(1, 1, 4));
  EXPECT_NEAR(result.p, std::erfc(6 / std::sqrt(27.0)), 1e-15);
  EXPECT_NEAR(result.a12, (3 + 1.5 + 4.5 + 6 + 6 + 1.5) / 36, 1e-15);
  EXPECT_TRUE(result.is_small_sample());
}

TEST(Statistics, HolmStepsDownAndNeverFalls) {
  std::array<Significance, 4> tests{{{.p = 0.04}, {.p = 0.01}, {.p = 0.6}, {.p = 0.03}}};
  adjust_by_holm(std::array{tests.data(), &tests[1], &tests[2], &tests[3]});
  EXPECT_THAT((std::array{tests[0].p_holm, tests[1].p_holm, tests[2].p_holm, tests[3].p_holm}),
              ::testing::Pointwise(::testing::DoubleEq(), {0.09, 0.04, 0.6, 0.09}));
}

TEST(Statistics, TheBootstrapIntervalIsNearTheNormalOne) {
  std::vector<double> coins(2500);
  std::fill_n(coins.begin(), 1250, 1);
  const std::vector<std::span<const double>> columns{coins};
  const Interval interval = bootstrap_means(columns, 1)[0];
  EXPECT_NEAR(interval.low, 0.5 - 1.96 * 0.01, 0.003);
  EXPECT_NEAR(interval.high, 0.5 + 1.96 * 0.01, 0.003);
  EXPECT_EQ(bootstrap_means(columns, 3)[0].low, interval.low);
}

}  // namespace
}  // namespace doric
