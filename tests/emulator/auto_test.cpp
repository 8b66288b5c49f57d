// `auto` writes the CPU's numbers whatever the device does.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <deque>
#include <thread>

#include "host/engine/gpu_gate.hpp"
#include "host/engine/score_batches.hpp"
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
    gpu_lifetime = GpuLifetime::until_quick_exit;
    std::mt19937 random(1);
    for (int count = 0; count < 12; ++count) versions_.push_back(testing::random_version(random, 30, 2, 9));
    expected_ = run(BackendChoice::cpu).efforts;
  }
  void TearDown() override {
    wait_for_helper();
    mock() = before_;
    gpu_lifetime = GpuLifetime::one_run;
  }

  static void wait_for_helper() {
    while (gpu_is_still_busy()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  // With `patient`, reading dawdles for as long as the device is at work, so that it surely gets a share.
  Run run(BackendChoice backend, bool patient = true, unsigned threads = 1, double worth = 0) {
    const auto load = [&](std::size_t index) {
      for (std::int64_t calls = -1; patient && gpu_is_still_busy() && calls != counts().calls;) {
        calls = counts().calls;
        std::this_thread::sleep_for(std::chrono::milliseconds(index == 1 ? 100 : 4));
        const std::scoped_lock idle(runtime_mutex());
      }
      return find_suspects(versions_[index]);
    };
    const Workload workload{std::vector<std::uint64_t>(versions_.size(), 1 << 30), [](std::size_t) { return "a/1"; },
                            load};
    const Plan plan(choose_methods(std::vector<std::string>{"cl", "ochiai", "d2"}),
                    {.weight = {}, .backend = backend, .threads = threads, .seconds_worth_a_gpu = worth});
    Run result;
    result.usage = score_batches(workload, plan, [&](const ResultBatch& batch) -> Delivery {
      return [&] { std::ranges::copy(batch.efforts, std::back_inserter(result.efforts)); };
    });
    return result;
  }

  // For a child process: 0 if all went well, 1 if the run made fewer calls than that, and 2 if it went wrong.
  int survive_failure(std::int64_t call, bool lasting) {
    mock().fail_call = counts().calls + call;
    mock().fail_later_calls = lasting ? 1 : 0;
    const bool right = run(BackendChoice::automatic).efforts == expected_;
    wait_for_helper();
    if (!right || counts().allocations != counts().frees) return 2;
    return counts().calls < mock().fail_call ? 1 : 0;
  }

  Mock before_ = mock();
  std::vector<Version> versions_;
  std::vector<double> expected_;
};

TEST_F(Auto, TheCpuStartsAndTheGpuJoins) {
  for (const unsigned threads : {1, 3}) {
    const Run both = run(BackendChoice::automatic, true, threads);
    EXPECT_EQ(both.efforts, expected_);
    EXPECT_GT(both.usage.cpu_versions, 0U);
    EXPECT_TRUE(threads > 1 || both.usage.gpu_versions > 0);
    EXPECT_EQ(both.usage.cpu_versions + both.usage.gpu_versions, versions_.size());
    EXPECT_EQ(both.usage.warning, "");
    wait_for_helper();
  }
}

TEST_F(Auto, WorkThatWouldNotRepayItNeverStartsCuda) {
  const std::int64_t calls = counts().calls;
  EXPECT_EQ(run(BackendChoice::automatic, true, 1, 1000).efforts, expected_);
  EXPECT_FALSE(gpu_is_still_busy());
  EXPECT_EQ(counts().calls, calls);
}

TEST_F(Auto, ARunEndsWhileTheDeviceIsStillStarting) {
  mock().start_ms = 2000;
  const Run alone = run(BackendChoice::automatic, false);
  EXPECT_TRUE(gpu_is_still_busy());
  EXPECT_EQ(alone.efforts, expected_);
  EXPECT_EQ(alone.usage.gpu_versions, 0U);
}

TEST_F(Auto, InALibraryNoThreadOutlivesTheRun) {
  gpu_lifetime = GpuLifetime::one_run;
  mock().start_ms = 300;
  EXPECT_EQ(run(BackendChoice::automatic, false).efforts, expected_);
  EXPECT_FALSE(gpu_is_still_busy());
  EXPECT_EQ(counts().allocations, counts().frees);
}

TEST_F(Auto, AFailedSelfCheckOrAnOldCardGivesAWarningAndNoCardGivesNone) {
  for (const auto& [field, value, warning] : {std::tuple(&Mock::wrong_bits, 1, "self-check"),
                                              {&Mock::architecture, 70, "sm_70"},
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

TEST_F(Auto, ScoresStayWholeWhileMoreTicketsAreHeldThanThereAreTraysAndAfterTheDeviceHasGone) {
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
