// The emulator must catch the faults that it claims to catch.
#include <gmock/gmock.h>

#include "kernels/cuda/runtime.hpp"
#include "tests/emulator/mock.hpp"
#include "tests/emulator/races.hpp"
#include "tests/emulator/seeded.hpp"

namespace doric::emulator {
namespace {

using gpu::check;
using gpu::MemoryKind;

struct Bench {
  static constexpr std::size_t bytes = (seeded_outputs + 1) * sizeof(unsigned);
  gpu::Memory device{MemoryKind::device, bytes};
  gpu::Memory pinned{MemoryKind::pinned, bytes};
  unsigned* out = reinterpret_cast<unsigned*>(device.bytes().data());
  unsigned* seen = reinterpret_cast<unsigned*>(pinned.bytes().data());
  gpu::Stream stream;

  void download() const { stream.copy(seen, out, bytes, cudaMemcpyDeviceToHost); }
  void wait() const { check(cudaStreamSynchronize(stream.get())); }

  std::ptrdiff_t ones(Seed seed) const {
    check(cudaMemsetAsync(out, 0, bytes, stream.get()));
    check(launch_seeded(stream.get(), out, seed));
    download();
    wait();
    return std::count(seen, seen + seeded_outputs + 1, 1U);
  }
};

// A fault poisons the context, and ThreadSanitizer sets the exit status, so these need a process of their own.
template <class Work>
[[noreturn]] void run_and_exit(Work work) {
  try {
    work();
  } catch (const BackendError& error) {
    std::fputs(error.what(), stderr);
    std::exit(1);
  }
  std::exit(0);
}

TEST(Emulator, RunsASoundKernel) { EXPECT_EQ(Bench().ones(Seed::none), seeded_outputs + 1); }

TEST(Emulator, SharedMemoryStartsAsJunk) { EXPECT_EQ(Bench().ones(Seed::never_written), 1); }

TEST(Emulator, AMissingBarrierChangesTheResult) {
  if (races::watched) GTEST_SKIP() << "here it is reported as a race";
  EXPECT_EQ(Bench().ones(Seed::no_barrier), seeded_outputs / 2 + 1);
}

TEST(Emulator, StopsAKernelThatLeavesItsMemory) {
  EXPECT_DEATH(run_and_exit([] { Bench().ones(Seed::overrun); }), "outside the block's shared memory");
  std::vector<unsigned> host(2 * seeded_outputs);
  EXPECT_DEATH(run_and_exit([&] {
                 Bench bench;
                 check(launch_seeded(bench.stream.get(), host.data(), Seed::none));
                 bench.wait();
               }),
               "host pointer");
}

TEST(Emulator, RefusesALaunchOrACopyPastTheLimits) {
  const Bench bench;
  EXPECT_EQ(launch_seeded(bench.stream.get(), bench.out, Seed::none, 1025), cudaErrorInvalidConfiguration);
  EXPECT_EQ(launch_seeded(nullptr, bench.out, Seed::none), cudaErrorInvalidResourceHandle);
  EXPECT_THROW(bench.stream.copy(bench.seen, bench.out, Bench::bytes + 1, cudaMemcpyDeviceToHost), BackendError);
  EXPECT_EQ(cudaPeekAtLastError(), cudaSuccess);
}

TEST(Emulator, ADownloadLandsOnlyWhenItIsWaitedFor) {
  if (races::watched) GTEST_SKIP() << "here the early look is reported as a race";
  const Bench bench;
  bench.seen[0] = 7;
  check(cudaMemsetAsync(bench.out, 0, Bench::bytes, bench.stream.get()));
  bench.download();
  EXPECT_EQ(bench.seen[0], 7U);
  bench.wait();
  EXPECT_EQ(bench.seen[0], 0U);
}

TEST(Emulator, CatchesAFreeWithoutAWait) {
  const Bench bench;
  bench.download();
  EXPECT_DEATH(cudaFree(bench.out), "still had work");
}

TEST(Emulator, ThreadSanitizerCatchesEachSeededRace) {
  if (!races::watched) GTEST_SKIP() << "needs a build with DORIC_RACES";
  const auto race = [](Seed seed, bool between_blocks) {
    mock().races_between_blocks = between_blocks ? 1 : 0;
    run_and_exit([&] { Bench().ones(seed); });
  };
  EXPECT_DEATH(race(Seed::no_barrier, false), "data race");
  EXPECT_DEATH(race(Seed::store_for_atomic, false), "data race");
  EXPECT_DEATH(race(Seed::blocks_share_output, true), "data race");
  EXPECT_EXIT(race(Seed::none, false), ::testing::ExitedWithCode(0), "");
  EXPECT_EXIT(race(Seed::none, true), ::testing::ExitedWithCode(0), "");
  // The host changes what it has handed to a stream.
  EXPECT_DEATH(run_and_exit([] {
                 const Bench bench;
                 bench.stream.copy(bench.out, bench.seen, Bench::bytes, cudaMemcpyHostToDevice);
                 bench.seen[0] = 7;
                 bench.wait();
               }),
               "data race");
}

}  // namespace
}  // namespace doric::emulator
