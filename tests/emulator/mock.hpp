// What kind of device the emulator is, and what it has counted.
#pragma once

#include <cuda_runtime_api.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <vector>

namespace doric::emulator {

// The variable DORIC_EMULATOR sets these, as in `memory_mib=40960,start_ms=500`.
struct Mock {
  std::int64_t memory_mib = 256;  // small, so that ordinary work is split
  std::int64_t driver = 13'000;
  std::int64_t architecture = 75;
  std::int64_t cards = 1;
  std::int64_t busy = 0;
  std::int64_t stub_library = 0;  // as on a login node
  std::int64_t old_ptx_compiler = 0;
  std::int64_t watchdog = 1;
  std::int64_t fail_call = 0;  // from 1
  std::int64_t fail_later_calls = 0;
  std::int64_t wrong_bits = 0;  // in every download of scores
  std::int64_t races_between_blocks = 0;
  std::int64_t report = 0;  // prints the counts to standard error at exit, as JSON
};
Mock& mock();

struct Counts {
  std::atomic<std::int64_t> calls = 0;
  std::atomic<std::int64_t> allocations = 0;
  std::atomic<std::int64_t> frees = 0;
  std::int64_t device_bytes = 0;
  std::int64_t pinned_bytes = 0;
  std::int64_t bytes_up = 0;
  std::int64_t bytes_down = 0;
  std::atomic<std::int64_t> submissions = 0;  // uploads
  std::int64_t spinning_waits = 0;
  std::int64_t counting_launches = 0;
  std::int64_t guarded_arrays = 0;            // that NVTX told of
  std::vector<std::int64_t> formula_threads;  // of each launch
};
Counts& counts();

// The calling thread's processor time, which stands in for the device's clock.
double thread_seconds();

// Every function of the runtime goes through this. It counts the call, fails it if that is due, and keeps the
// thread's last error. Clean-up does its work even when it fails.
enum class Call : std::uint8_t { ordinary, clean_up };
cudaError_t call(const std::function<cudaError_t()>& work, Call kind = Call::ordinary);

// Held during each call.
std::mutex& runtime_mutex();

// After a kernel's fault every call fails, as on a device.
void poison_context(const char* cause);

}  // namespace doric::emulator
