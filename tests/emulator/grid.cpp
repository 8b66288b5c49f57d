// ThreadSanitizer must not instrument this file, or it would report the scheduler's own variables.
#include "tests/emulator/grid.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <boost/context/detail/fcontext.hpp>
#include <cstring>

#include "kernels/device.hpp"
#include "tests/emulator/mock.hpp"
#include "tests/emulator/races.hpp"

namespace doric::emulator {
namespace {

namespace context = boost::context::detail;
constexpr std::uint32_t most_threads = 1024;
constexpr std::uint32_t warp_threads = 32;
constexpr std::size_t stack_bytes = 256 << 10;
constexpr std::size_t most_shared_bytes = 48 << 10;

// Threads that have returned no longer count, as on the device. What they exchange goes by the parity of the
// round, since none can be more than one round ahead.
struct Barrier {
  std::uint32_t expected = 0;
  std::uint32_t arrived = 0;
  std::uint32_t round = 0;
  std::uint32_t values[2][warp_threads] = {};
  char tokens[2] = {};
  std::uint64_t busiest = 0;  // the most instructions that a thread ran in this round

  void open_if_full() {
    if (arrived < expected) return;
    arrived = 0;
    ++round;
  }
};

struct Thread {
  context::fcontext_t fiber;
  context::fcontext_t scheduler;
  void* strand;
  bool running;
};

// Plain arrays and few library calls: the linker may pick an instrumented copy of any inline function.
struct Grid {
  const Kernel* kernel;
  void* const* arguments;
  Position at;
  Thread threads[most_threads];
  Barrier block;
  Barrier warps[most_threads / warp_threads];
  void* host;
  const char* fault;
  bool progressed;
  char cleared;
  char ended;
  std::uint64_t instructions;
  std::uint64_t busiest_instructions;
  std::byte* memory;  // shared memory, then the stacks
};

constinit thread_local Grid* grid = nullptr;

std::byte* map(void* place, std::size_t bytes) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (place == nullptr ? 0 : MAP_FIXED);
  return static_cast<std::byte*>(::mmap(place, bytes, PROT_READ | PROT_WRITE, flags, -1, 0));
}

void yield() {
  Thread& thread = grid->threads[grid->at.thread];
  races::switch_to(grid->host);
  thread.scheduler = context::jump_fcontext(thread.scheduler, nullptr).fctx;
}

void enter(context::transfer_t from) {
  Thread& thread = grid->threads[grid->at.thread];
  thread.scheduler = from.fctx;
  races::acquire(&grid->cleared);
  try {
    grid->kernel->run(grid->arguments);
  } catch (const Fault& fault) {
    grid->fault = fault.cause;
  }
  races::release(&grid->ended);
  executed = 0;
  thread.running = false;
  grid->progressed = true;
  Barrier& warp = grid->warps[grid->at.thread / warp_threads];
  --warp.expected;
  warp.open_if_full();
  --grid->block.expected;
  grid->block.open_if_full();
  yield();
}

// Returns the parity of the round.
std::uint32_t wait(Barrier& barrier, bool orders_memory) {
  const std::uint32_t round = barrier.round;
  if (orders_memory) races::release(&barrier.tokens[round % 2]);
  if (barrier.arrived == 0) barrier.busiest = 0;
  grid->instructions += executed;
  if (executed > barrier.busiest) {
    grid->busiest_instructions += executed - barrier.busiest;
    barrier.busiest = executed;
  }
  executed = 0;
  ++barrier.arrived;
  barrier.open_if_full();
  grid->progressed = true;
  while (barrier.round == round && grid->fault == nullptr) yield();
  if (grid->fault != nullptr) throw Fault{grid->fault};
  if (orders_memory) races::acquire(&barrier.tokens[round % 2]);
  return round % 2;
}

Barrier& whole_warp(std::uint32_t mask) {
  if (mask != ~0U) throw Fault{"a warp instruction for part of a warp, which the emulator cannot run"};
  return grid->warps[grid->at.thread / warp_threads];
}

const std::uint32_t* exchange(std::uint32_t value, std::uint32_t mask) {
  Barrier& warp = whole_warp(mask);
  if (warp.expected != warp_threads) throw Fault{"a shuffle or vote with threads that have returned"};
  warp.values[warp.round % 2][grid->at.thread % warp_threads] = value;
  return warp.values[wait(warp, false)];
}

std::uint32_t thread_at(std::uint32_t turn) { return grid->at.block % 2 == 0 ? turn : grid->at.threads - 1 - turn; }

// Threads have a strand each, unless the block has one.
void run_fibers(void* block_strand) {
  const std::uint32_t count = grid->at.threads;
  grid->block = {count};
  for (std::uint32_t index = 0; index < count; ++index) {
    if (index % warp_threads == 0) grid->warps[index / warp_threads] = {};
    ++grid->warps[index / warp_threads].expected;
    // Stacks that are a power of two apart would all want the same lines of the cache.
    std::byte* top = grid->memory + most_shared_bytes + (index + 1) * stack_bytes - index % 64 * 448;
    grid->threads[index] = {context::make_fcontext(top, stack_bytes / 2, enter), nullptr,
                            block_strand != nullptr ? block_strand : races::create(), true};
  }
  while (grid->block.expected > 0) {
    grid->progressed = false;
    for (std::uint32_t turn = 0; turn < count; ++turn) {
      Thread& thread = grid->threads[grid->at.thread = thread_at(turn)];
      if (!thread.running) continue;
      races::switch_to(thread.strand);
      thread.fiber = context::jump_fcontext(thread.fiber, nullptr).fctx;
    }
    if (!grid->progressed) grid->fault = "threads that wait at barriers which the others never reach";
  }
  for (std::uint32_t index = 0; block_strand == nullptr && index < count; ++index)
    races::destroy(grid->threads[index].strand);
}

}  // namespace

void run_grid(const Kernel& kernel, void* const* arguments, std::uint32_t blocks, std::uint32_t threads,
              std::size_t shared_bytes) {
  // One grid runs at a time, so all share these.
  static std::byte* const memory = map(nullptr, most_shared_bytes + most_threads * stack_bytes);
  static Grid only;
  static unsigned char poison = 0xA5;
  grid = &only;
  only.kernel = &kernel;
  only.arguments = arguments;
  only.host = races::current();
  only.fault = nullptr;
  only.memory = memory;
  only.instructions = only.busiest_instructions = executed = 0;
  std::uint64_t working_warps = 0;
  shared_memory = {memory, shared_bytes};
  // ThreadSanitizer tells only a few hundred strands apart, so one pass looks between the threads of each block,
  // and another between blocks.
  const bool between_blocks = races::watched && mock().races_between_blocks != 0;
  constexpr std::uint32_t most_strands = 128;
  void* strands[most_strands] = {};
  for (only.at = {0, threads, 0, blocks}; only.at.block < blocks && only.fault == nullptr; ++only.at.block) {
    // Mapping anew makes ThreadSanitizer forget the last block's shared memory and stacks.
    if (races::watched) map(memory, most_shared_bytes + threads * stack_bytes);
    std::memset(memory, poison += 37, shared_bytes);
    races::release(&only.cleared);
    void*& strand = strands[only.at.block % most_strands];
    if (between_blocks && strand == nullptr) strand = races::create();
    if (races::watched || kernel.synchronises) {
      run_fibers(strand);
      working_warps += only.block.round > 1 ? 1 : 0;
      if (!between_blocks) races::acquire(&only.ended);
      continue;
    }
    for (std::uint32_t turn = 0; turn < threads; ++turn) {
      only.at.thread = thread_at(turn);
      kernel.run(arguments);
    }
  }
  for (void* strand : strands) {
    if (strand != nullptr) races::destroy(strand);
  }
  races::acquire(&only.ended);
  if (only.fault != nullptr) throw Fault{only.fault};
  if (!kernel.counts_lanes) return;
  sampling_lanes.instructions += only.instructions;
  sampling_lanes.busiest_instructions += only.busiest_instructions;
  if (working_warps > sampling_lanes.most_warps) sampling_lanes.most_warps = working_warps;
}

Position position() { return grid->at; }

void wait_for_block() { wait(grid->block, true); }
void wait_for_warp(std::uint32_t mask) { wait(whole_warp(mask), true); }

std::uint32_t ballot(bool vote, std::uint32_t mask) {
  const std::uint32_t* votes = exchange(vote ? 1 : 0, mask);
  std::uint32_t result = 0;
  for (std::uint32_t lane = 0; lane < warp_threads; ++lane) result |= votes[lane] << lane;
  return result;
}

Shuffled shuffle(Shuffle mode, std::uint32_t value, std::uint32_t lane, std::uint32_t bounds, std::uint32_t mask) {
  const std::uint32_t* values = exchange(value, mask);
  const auto own = static_cast<int>(grid->at.thread % warp_threads);
  const auto other = static_cast<int>(lane % warp_threads);
  const auto segment = static_cast<int>((bounds >> 8) % warp_threads);
  const int limit = (own & segment) | (static_cast<int>(bounds % warp_threads) & ~segment);
  const int source = mode == Shuffle::up     ? own - other
                     : mode == Shuffle::down ? own + other
                     : mode == Shuffle::bfly ? own ^ other
                                             : (own & segment) | (other & ~segment);
  const bool valid = mode == Shuffle::up ? source >= limit : source <= limit;
  return {values[valid ? source : own], valid};
}

}  // namespace doric::emulator
