// A library keeps the device from call to call. Each test has a process of its own, since nothing undoes that.
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <random>

#include "host/eval/evaluator.hpp"
#include "host/eval/score_batches.hpp"
#include "host/methods/user_methods.hpp"
#include "tests/emulator/mock.hpp"
#include "tests/support/versions.hpp"

namespace doric::emulator {
namespace {

constexpr int version_count = 40;

class FormulaSearch {
 public:
  FormulaSearch() {
    keeps_gpu_between_runs = true;
    std::mt19937 random(1);
    for (int count = 0; count < version_count; ++count) {
      Version version = testing::random_version(random, 400, 2, 300);
      for (std::uint32_t unit = 0; unit < 400; unit += 37) version.faults.candidates.push_back(unit);
      versions_.emplace_back(std::move(version));
    }
  }

  std::vector<double> efforts(const std::string& formula, BackendChoice backend, double worth = 1,
                              Settings settings = {.weight = {}}, std::size_t more_formulas = 0) {
    const Workload workload{std::vector<std::uint64_t>(versions_.size(), 1000), [](std::size_t) { return "a/1"; },
                            [&](std::size_t index) { return versions_[index].suspects(); }};
    settings.backend = backend;
    settings.seconds_worth_a_gpu = worth;
    std::vector<Method> methods = testing::many_formulas(more_formulas);
    methods.insert(methods.end(), {find_method("cl"), user_method("own=" + formula, "")});
    const Plan plan(std::move(methods), settings);
    std::vector<double> found;
    score_batches(workload, plan, [&](const ResultBatch& batch) -> Delivery {
      return [&] { std::ranges::copy(batch.efforts, std::back_inserter(found)); };
    });
    return found;
  }

 private:
  std::deque<HeldVersion> versions_;
};

bool holds_in_a_child(const std::function<bool()>& check) {
  const pid_t child = ::fork();
  if (child == 0) std::_Exit(check() && !::testing::Test::HasFailure() ? 0 : 1);
  int status = 1;
  ::waitpid(child, &status, 0);
  return status == 0;
}

TEST(KeptDevice, LaterCallsAllocateNothingAndCountNothing) {
  EXPECT_TRUE(holds_in_a_child([] {
    FormulaSearch search;
    search.efforts("ef", BackendChoice::cuda);
    const std::int64_t allocations = counts().allocations;
    const std::int64_t counting_launches = counts().counting_launches;
    EXPECT_EQ(search.efforts("ef/ep", BackendChoice::cuda), search.efforts("ef/ep", BackendChoice::cpu));
    EXPECT_EQ(counts().allocations, allocations);
    EXPECT_EQ(counts().counting_launches, counting_launches);
    return true;
  }));
}

TEST(KeptDevice, ItServesJobsWithOtherFaultsTargetsAndWeights) {
  EXPECT_TRUE(holds_in_a_child([] {
    FormulaSearch search;
    const Target last{Target::To::last, 1, Needs::one};
    for (int round = 0; round < 2; ++round) {
      for (const Settings& settings :
           {Settings{.weight = {}}, Settings{.weight = {}, .with_candidates = true},
            Settings{.ties = Ties::expected, .weight = {}}, Settings{.weight = {}, .target = last},
            Settings{.weight = Weight::parse("1/4")}}) {
        EXPECT_EQ(search.efforts("ef/ep", BackendChoice::cuda, 1, settings),
                  search.efforts("ef/ep", BackendChoice::cpu, 1, settings));
      }
    }
    return true;
  }));
}

TEST(KeptDevice, AForkedChildUsesTheCpu) {
  EXPECT_TRUE(holds_in_a_child([] {
    FormulaSearch search;
    const std::vector<double> expected = search.efforts("ef/ep", BackendChoice::cuda);
    return holds_in_a_child([&] {
      const std::int64_t calls = counts().calls;
      EXPECT_THROW(search.efforts("ef/ep", BackendChoice::cuda), BackendError);
      return search.efforts("ef/ep", BackendChoice::automatic) == expected &&
             !search.efforts("ef", BackendChoice::automatic, 0, {.weight = {}}, 600).empty() && counts().calls == calls;
    });
  }));
}

TEST(KeptDevice, CallsOfFewFormulasNeverStartIt) {
  EXPECT_TRUE(holds_in_a_child([] {
    FormulaSearch search;
    const std::int64_t before = counts().calls;
    for (int call = 0; call < 20; ++call) search.efforts("log(ef)/ep", BackendChoice::automatic, 0);
    return counts().calls == before;
  }));
}

TEST(KeptDevice, ShortCallsRepayTheStartTogether) {
  EXPECT_TRUE(holds_in_a_child([] {
    FormulaSearch search;
    const std::int64_t before = counts().calls;
    int calls = 0;
    for (; calls < 100 && counts().calls == before; ++calls)
      search.efforts("log(ef)/ep", BackendChoice::automatic, 0.002, {.weight = {}}, 600);
    // The call after that uses the device too, and one of few formulas does not.
    const std::int64_t started = counts().calls;
    search.efforts("ef", BackendChoice::automatic, 0.002);
    EXPECT_EQ(counts().calls, started);
    search.efforts("ef", BackendChoice::automatic, 0.002, {.weight = {}}, 600);
    return calls > 1 && calls < 100 && counts().calls > started;
  }));
}

}  // namespace
}  // namespace doric::emulator
