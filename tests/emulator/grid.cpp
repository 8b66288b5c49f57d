// Runs the threads of a block as fibers, which take turns at barriers.
#include <array>
#include <boost/context/fiber.hpp>
#include <vector>

#include "kernels/backend.hpp"
#include "tests/emulator/device.hpp"

namespace doric::emulator {
namespace {

namespace context = boost::context;
constexpr unsigned most_threads = 1024;
constexpr unsigned warp_threads = 32;

// Threads that have returned no longer count, as on the device.
struct Barrier {
  unsigned expected = 0;
  unsigned arrived = 0;
  unsigned generation = 0;

  void open_if_full() {
    if (arrived < expected) return;
    arrived = 0;
    ++generation;
  }
};

class Block {
 public:
  Block() = default;
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;
  ~Block() {
    kernel_ = nullptr;
    for (Thread& thread : threads_) {
      if (thread.fiber && !thread.running) thread.fiber = std::move(thread.fiber).resume();
    }
  }

  void run(unsigned count, bool falling, const std::function<void()>& kernel) {
    kernel_ = &kernel;
    block_ = {count};
    warps_.fill({});
    for (unsigned index = 0; index < count; ++index) {
      ++warps_[index / warp_threads].expected;
      if (!threads_[index].fiber || threads_[index].running) start(threads_[index]);
      threads_[index].running = true;
    }
    while (block_.expected > 0) {
      progressed_ = false;
      for (unsigned turn = 0; turn < count; ++turn) {
        threadIdx.x = falling ? count - 1 - turn : turn;
        Thread& thread = threads_[threadIdx.x];
        if (thread.running) thread.fiber = std::move(thread.fiber).resume();
      }
      if (!progressed_) throw BackendError("emulator: threads wait at barriers that the others never reach");
    }
  }

  void wait_for_block() { wait(block_); }
  void wait_for_warp() { wait(warps_[threadIdx.x / warp_threads]); }

 private:
  struct Thread {
    context::fiber fiber;
    context::fiber scheduler;
    bool running = false;
  };

  // A fiber serves launch after launch, since making one costs more than most kernels.
  void start(Thread& thread) {
    thread.fiber = context::fiber([this, &thread](context::fiber&& scheduler) {
      thread.scheduler = std::move(scheduler);
      while (kernel_ != nullptr) {
        (*kernel_)();
        thread.running = false;
        progressed_ = true;
        for (Barrier* barrier : {&block_, &warps_[threadIdx.x / warp_threads]}) {
          --barrier->expected;
          barrier->open_if_full();
        }
        thread.scheduler = std::move(thread.scheduler).resume();
      }
      return std::move(thread.scheduler);
    });
  }

  void wait(Barrier& barrier) {
    Thread& thread = threads_[threadIdx.x];
    const unsigned generation = barrier.generation;
    ++barrier.arrived;
    barrier.open_if_full();
    progressed_ = true;
    while (barrier.generation == generation) thread.scheduler = std::move(thread.scheduler).resume();
  }

  const std::function<void()>* kernel_ = nullptr;
  std::vector<Thread> threads_{most_threads};
  Barrier block_;
  std::array<Barrier, most_threads / warp_threads> warps_;
  bool progressed_ = false;
};

Block& current_block() {
  thread_local Block block;
  return block;
}

}  // namespace

void run_grid(unsigned blocks, unsigned threads, const std::function<void()>& kernel) {
  if (blocks == 0 || blocks > INT32_MAX || threads == 0 || threads > most_threads) {
    throw BackendError("emulator: the launch is outside the device's limits");
  }
  gridDim = {blocks, 1, 1};
  blockDim = {threads, 1, 1};
  for (blockIdx.x = 0; blockIdx.x < blocks; ++blockIdx.x) current_block().run(threads, blockIdx.x % 2 == 1, kernel);
}

void wait_for_block() { current_block().wait_for_block(); }
void wait_for_warp() { current_block().wait_for_warp(); }

}  // namespace doric::emulator
