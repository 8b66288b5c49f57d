// `auto` writes the CPU's numbers whatever the device does.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <deque>

#include "host/eval/run_device.hpp"
#include "host/eval/score_batches.hpp"
#include "tests/emulator/mock.hpp"
#include "tests/support/versions.hpp"

namespace doric::emulator {
namespace {

using ::testing::HasSubstr;

class Auto : public ::testing::Test {
 protected:
  struct Run {
    std::vector<double> efforts;
    BackendUsage usage;
  };

  void SetUp() override {
    std::mt19937 random(1);
    for (int count = 0; count < 12; ++count) versions_.push_back(testing::random_version(random, 30, 2, 9));
    expected_ = run(BackendChoice::cpu).efforts;
  }
  void TearDown() override { mock() = before_; }

  Run run(BackendChoice backend, unsigned threads = 1, double worth = 0,
          const std::vector<std::string>& methods = {"cl", "ochiai", "d2"}) {
    const Workload workload{std::vector<std::uint64_t>(versions_.size(), 1 << 30), [](std::size_t) { return "a/1"; },
                            [&](std::size_t index) { return find_suspects(versions_[index]); }};
    const Plan plan(choose_methods(methods, testing::many_formulas(methods.empty() ? 0 : 520)),
                    {.weight = {}, .backend = backend, .threads = threads, .seconds_worth_a_gpu = worth});
    Run result;
    result.usage = score_batches(workload, plan, [&](const ResultBatch& batch) -> Delivery {
      return [&] { std::ranges::copy(batch.efforts, std::back_inserter(result.efforts)); };
    });
    return result;
  }

  // Returns a child process's status: 0 if all went well, 1 if the run made fewer calls than that, and 2 if it went
  // wrong.
  int survive_failure(std::int64_t call, bool lasting) {
    mock().fail_call = counts().calls + call;
    mock().fail_later_calls = lasting ? 1 : 0;
    const bool right = run(BackendChoice::automatic).efforts == expected_;
    if (!right || counts().allocations != counts().frees) return 2;
    return counts().calls < mock().fail_call ? 1 : 0;
  }

  Mock before_ = mock();
  std::vector<Version> versions_;
  std::vector<double> expected_;
};

TEST_F(Auto, WorkThatRepaysTheGpuGoesToItFromTheStart) {
  for (const unsigned threads : {1, 3}) {
    const Run on_gpu = run(BackendChoice::automatic, threads);
    EXPECT_EQ(on_gpu.efforts, expected_);
    EXPECT_EQ(on_gpu.usage.cpu_versions, 0U);
    EXPECT_EQ(on_gpu.usage.gpu_versions, versions_.size());
    EXPECT_EQ(on_gpu.usage.warning, "");
    EXPECT_EQ(counts().allocations, counts().frees);
  }
}

TEST_F(Auto, WorkThatWouldNotRepayItNeverStartsCuda) {
  const std::int64_t calls = counts().calls;
  EXPECT_EQ(run(BackendChoice::automatic, 1, 1).efforts, expected_);
  EXPECT_EQ(run(BackendChoice::automatic, 1, 0, {}).usage.gpu_versions, 0U);
  EXPECT_EQ(counts().calls, calls);
}

TEST_F(Auto, TheSavingGrowsWithTheWorkAndShrinksWithTheThreads) {
  const Plan one({find_method("blend")}, {.weight = {}, .threads = 1});
  const Plan four({find_method("blend")}, {.weight = {}, .threads = 4});
  EXPECT_LT(seconds_a_gpu_would_save(one, 100), one.settings().seconds_worth_a_gpu);
  EXPECT_GT(seconds_a_gpu_would_save(four, 100'000), four.settings().seconds_worth_a_gpu);
  EXPECT_DOUBLE_EQ(seconds_a_gpu_would_save(four, 400), seconds_a_gpu_would_save(one, 100));
}

TEST_F(Auto, AFailedSelfCheckOrAnOldCardGivesAWarningAndNoCardGivesNone) {
  for (const auto& [field, value, warning] : {std::tuple(&Mock::wrong_bits, 1, "self-check"),
                                              {&Mock::architecture, 70, "sm_70"},
                                              {&Mock::old_ptx_compiler, 1, "cannot compile its PTX"},
                                              {&Mock::stub_library, 1, ""},
                                              {&Mock::cards, 0, ""},
                                              {&Mock::driver, 0, ""}}) {
    mock().*field = value;
    const Run alone = run(BackendChoice::automatic);
    EXPECT_EQ(alone.efforts, expected_);
    EXPECT_EQ(alone.usage.gpu_versions, 0U);
    EXPECT_THAT(alone.usage.warning, HasSubstr(warning));
    EXPECT_EQ(alone.usage.warning.empty(), *warning == '\0');
    TearDown();
  }
}

TEST_F(Auto, ScoresStayWholeWhileMoreTicketsAreHeldThanThereAreStreamsAndAfterTheDeviceHasGone) {
  const Plan plan({find_method("ochiai")}, {});
  std::unique_ptr<Device> device = open_cuda_device(plan.job(), false);
  std::deque<Suspects> suspects;
  std::deque<Task> tasks;
  std::vector<std::unique_ptr<Ticket>> tickets;
  for (const Version& version : versions_) {
    const Task& task = tasks.emplace_back(plan.task(suspects.emplace_back(find_suspects(version)), {}));
    tickets.emplace_back(device->submit({&task, 1}))->wait();
  }
  device.reset();
  for (std::size_t index = 0; index < tasks.size(); ++index) {
    const Scores found = tickets[index]->wait()[0].value_or(Scores());
    ASSERT_FALSE(found.stretches.empty());
    make_cpu_backend(plan.job())->score({&tasks[index], 1}, [&](std::size_t, const Scores& expected) {
      for (std::uint32_t suspect = 0; suspect < expected.columns.suspects; ++suspect) {
        const auto key = [&](const Scores& scores) {
          return scores.key(0, scores.groups[scores.group_of(suspect)].spectrum);
        };
        EXPECT_EQ(key(found), key(expected));
      }
    });
  }
  tickets.clear();
  EXPECT_EQ(counts().allocations, counts().frees);
}

// Each in a process of its own, because CUB remembers some errors for good.
TEST_F(Auto, SurvivesAFailureAtEachCallInTurn) {
  versions_.resize(4);
  expected_ = run(BackendChoice::cpu).efforts;
  std::int64_t call = 1;
  for (int outcome = 0; outcome == 0; ++call) {
    if (::fork() == 0) std::_Exit(survive_failure(call, call % 2 == 0));
    int status = 0;
    ::wait(&status);
    outcome = WIFEXITED(status) ? WEXITSTATUS(status) : 2;
    ASSERT_LT(outcome, 2) << "at call " << call;
  }
  EXPECT_GT(call, 150);
}

}  // namespace
}  // namespace doric::emulator
