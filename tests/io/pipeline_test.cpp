#include "io/base/pipeline.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>
#include <optional>
#include <random>
#include <thread>
#include <utility>

#include "io/base/error.hpp"

namespace doric {
namespace {

class Pipeline : public ::testing::TestWithParam<unsigned> {};

TEST_P(Pipeline, DeliversEveryItemOnceAndInOrderWhateverTheWeights) {
  constexpr std::uint64_t batch_weight = 40;
  std::mt19937 random(1);
  for (const std::size_t items : {0, 1, 2, 17, 500}) {
    std::vector<std::uint64_t> weights(items);
    for (std::uint64_t& weight : weights) weight = random() % 50 == 0 ? 10'000 : random() % 9;
    std::vector<std::atomic<bool>> at_work(GetParam());
    std::size_t next = 0;
    run_batches(weights, batch_weight, GetParam(), [&](std::size_t first, std::size_t end, unsigned worker) {
      EXPECT_FALSE(at_work.at(worker).exchange(true));
      const auto batch = std::span(weights).subspan(first, end - first);
      EXPECT_TRUE(batch.size() == 1 || std::reduce(batch.begin(), batch.end()) <= batch_weight);
      at_work[worker] = false;
      return [&, first, end] { EXPECT_EQ(std::exchange(next, end), first); };
    });
    EXPECT_EQ(next, items);
  }
}

TEST_P(Pipeline, AFailureInWorkOrDeliveryIsThrownAgainAndNothingLaterIsDelivered) {
  for (const bool in_delivery : {false, true}) {
    std::size_t delivered = 0;
    const auto work = [&](std::size_t item) -> Delivery {
      if (item == 100 && !in_delivery) throw Error("unreadable");
      return [&, item] {
        if (item == 100) throw Error("full");
        ++delivered;
      };
    };
    EXPECT_THROW(run_each(1000, GetParam(), work), Error);
    EXPECT_EQ(delivered, 100U);
  }
}

INSTANTIATE_TEST_SUITE_P(Threads, Pipeline, ::testing::Values(1, 2, 7));

TEST(PipelineSchedule, ALateGiantStartsFirst) {
  std::vector<std::uint64_t> weights(500, 1);
  weights.back() = 10'000;
  std::array<std::optional<std::size_t>, 2> began_with;
  run_batches(weights, 4, 2, [&](std::size_t first, std::size_t /*end*/, unsigned worker) {
    if (!began_with.at(worker)) began_with[worker] = first;
    return Delivery();
  });
  EXPECT_EQ(std::ranges::count(began_with, std::optional(weights.size() - 1)), 1);
}

TEST(PipelineSchedule, WorkWaitsForASlowDelivery) {
  std::atomic<std::size_t> begun = 0;
  std::atomic<bool> delivering = false;
  std::size_t begun_meanwhile = 0;
  const auto work = [&](std::size_t item, std::size_t /*end*/, unsigned worker) -> Delivery {
    ++begun;
    if (item > 0) {
      if (worker != 0) delivering.wait(false);
      return {};
    }
    return [&] {
      const std::size_t before = begun;
      delivering = true;
      delivering.notify_all();
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      begun_meanwhile = begun - before;
    };
  };
  run_batches(std::vector<std::uint64_t>(1000, 1), 1, 2, work);
  EXPECT_LT(begun_meanwhile, 20U);
  EXPECT_EQ(begun, 1000U);
}

TEST(Pipeline, ResultsDoNotPileUpBehindASlowItem) {
  std::atomic<std::size_t> started = 0;
  std::size_t started_meanwhile = 0;
  std::size_t delivered = 0;
  run_each(5000, 3, [&](std::size_t item) -> Delivery {
    ++started;
    if (item == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      started_meanwhile = started;
    }
    return [&, item] { EXPECT_EQ(item, delivered++); };
  });
  EXPECT_LT(started_meanwhile, 100U);
  EXPECT_EQ(delivered, 5000U);
}

}  // namespace
}  // namespace doric
