#include "kernels/cuda/device_memory.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>

#include "kernels/cuda/probe.hpp"
#include "kernels/device.hpp"

namespace doric::gpu {
namespace {

constexpr std::size_t mebibyte = std::size_t{1} << 20;

std::atomic<DeviceMemory*> kept = nullptr;
std::atomic<pid_t> process_with_cuda = 0;

// The streams may grow to half of the free memory, but to no more than is quick to pin.
Footprint stream_limit(const CardProperties& card) {
  const std::size_t share = card.free_bytes / 2 / DeviceMemory::stream_count / mebibyte;
  const std::size_t copied = std::min<std::size_t>(share / 4, 32);
  return {copied * mebibyte, copied * mebibyte, std::min<std::size_t>(share - 2 * copied, 1024) * mebibyte,
          card.has_watchdog ? Footprint::visits_under_a_watchdog : SIZE_MAX};
}

}  // namespace

void note_cuda_started() { process_with_cuda = ::getpid(); }

void refuse_in_forked_child() {
  if (process_with_cuda == 0 || process_with_cuda == ::getpid()) return;
  throw NoDeviceError(
      "no usable CUDA device: this process was forked after its parent had started CUDA; start workers by spawning "
      "them");
}

std::unique_ptr<DeviceMemory> DeviceMemory::acquire(bool will_be_kept) {
  if (will_be_kept) refuse_in_forked_child();
  if (std::unique_ptr<DeviceMemory> memory{kept.exchange(nullptr)}) return memory;
  const CardProperties card = probe_device(32 * mebibyte);
  if (will_be_kept) note_cuda_started();
  auto memory = std::make_unique<DeviceMemory>();
  memory->has_watchdog = card.has_watchdog;
  for (std::size_t index = 0; index < stream_count; ++index) memory->streams.emplace_back(stream_limit(card));
  return memory;
}

void DeviceMemory::keep(std::unique_ptr<DeviceMemory> memory) {
  const std::unique_ptr<DeviceMemory> another_threads(kept.exchange(memory.release()));
}

}  // namespace doric::gpu
