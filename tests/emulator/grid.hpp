// Runs a grid block by block, with a fiber for each thread if the kernel has barriers.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace doric::emulator {

// Thrown inside a kernel, where a device would stop it.
struct Fault {
  const char* cause;
};

struct Kernel {
  void (*run)(void* const* arguments);
  std::vector<std::size_t> parameter_bytes;
  std::size_t shared_bytes;
  bool synchronises;
  bool counts_lanes = false;  // set for the sampling kernel, whose blocks are one warp
};

// Registers a kernel by mangled name.
bool add_kernel(const std::string& name, Kernel kernel);

struct Position {
  std::uint32_t thread;
  std::uint32_t threads;
  std::uint32_t block;
  std::uint32_t blocks;
};

// Odd blocks run their threads in falling order, and each block's shared memory starts with other bytes, so that
// a missing barrier or a read of what was never written shows. Throws a Fault.
void run_grid(const Kernel& kernel, void* const* arguments, std::uint32_t blocks, std::uint32_t threads,
              std::size_t shared_bytes);

// The rest is for a running kernel. Warps must act whole: a mask that leaves out a running thread is a Fault.
Position position();
inline constinit thread_local std::span<std::byte> shared_memory;
// The running thread's instructions since its last barrier.
inline constinit thread_local std::uint64_t executed = 0;

void wait_for_block();
void wait_for_warp(std::uint32_t mask);
std::uint32_t ballot(bool vote, std::uint32_t mask);

enum class Shuffle : std::uint8_t { up, down, bfly, idx };
struct Shuffled {
  std::uint32_t value;
  bool valid;
};
Shuffled shuffle(Shuffle mode, std::uint32_t value, std::uint32_t lane, std::uint32_t bounds, std::uint32_t mask);

}  // namespace doric::emulator
