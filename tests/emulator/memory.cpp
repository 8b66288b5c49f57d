#include "tests/emulator/memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <map>

#include "tests/emulator/mock.hpp"

namespace doric::emulator {
namespace {

constexpr std::size_t step = std::size_t{2} << 20;

std::byte* reserve(void* place, std::size_t bytes) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (place == nullptr ? 0 : MAP_FIXED);
  return static_cast<std::byte*>(::mmap(place, bytes, PROT_NONE, flags, -1, 0));
}

// Private copies of one file of junk, so that nothing can rely on zeros, and untouched memory costs nothing.
void fill_with_junk(std::byte* start, std::size_t bytes) {
  static const int junk = [] {
    const int file = ::memfd_create("junk", MFD_CLOEXEC);
    const std::vector<char> pattern(step, '\xA5');
    if (::write(file, pattern.data(), step) != step) std::abort();
    return file;
  }();
  for (std::size_t offset = 0; offset < bytes; offset += step) {
    if (::mmap(start + offset, step, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED, junk, 0) == MAP_FAILED)
      std::abort();
  }
}

class Space {
 public:
  explicit Space(std::byte* start) : start_(start) {}

  cudaError_t allocate(void** memory, std::size_t bytes, std::size_t most) {
    std::byte* place = start_;
    for (const auto& [other, size] : sizes_) {
      if (place + rounded(bytes) <= other) break;
      place = other + rounded(size);
    }
    if (used + bytes > most || place + rounded(bytes) > start_ + device_space_bytes) return cudaErrorMemoryAllocation;
    fill_with_junk(place, bytes);
    sizes_[place] = bytes;
    used += bytes;
    *memory = place;
    ++counts().allocations;
    return cudaSuccess;
  }

  cudaError_t release(void* memory) {
    const auto entry = sizes_.extract(static_cast<std::byte*>(memory));
    if (!entry) return cudaErrorInvalidValue;
    if (is_awaited(memory, entry.mapped())) {
      std::fputs("emulator: memory was freed while a stream still had work on it\n", stderr);
      std::abort();
    }
    reserve(memory, rounded(entry.mapped()));
    used -= entry.mapped();
    ++counts().frees;
    return cudaSuccess;
  }

  bool holds(const void* pointer, std::size_t bytes) const {
    const auto* start = static_cast<const std::byte*>(pointer);
    const auto after = sizes_.upper_bound(start);
    return after != sizes_.begin() && start + bytes <= std::prev(after)->first + std::prev(after)->second;
  }

  std::size_t used = 0;

 private:
  // Returns the size of an allocation, with a gap that cannot be touched.
  static std::size_t rounded(std::size_t bytes) { return (bytes / step + 2) * step; }

  std::byte* start_;
  std::map<std::byte*, std::size_t, std::less<>> sizes_;
};

std::size_t device_capacity() { return static_cast<std::size_t>(mock().memory_mib) << 20; }

}  // namespace

std::byte* const device_space = reserve(nullptr, device_space_bytes);

namespace {
Space device(device_space);
Space pinned(reserve(nullptr, device_space_bytes));
}  // namespace

bool on_device(const void* start, std::size_t bytes) { return device.holds(start, bytes); }
bool is_pinned(const void* start, std::size_t bytes) { return pinned.holds(start, bytes); }

}  // namespace doric::emulator

using namespace doric::emulator;

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return call([&] { return *total = device_capacity(), *free = *total - device.used, cudaSuccess; });
}

cudaError_t cudaMalloc(void** devPtr, std::size_t size) {
  return call([&] {
    counts().device_bytes += static_cast<std::int64_t>(size);
    return device.allocate(devPtr, size, device_capacity());
  });
}

cudaError_t cudaMallocHost(void** ptr, std::size_t size) {
  return call([&] {
    counts().pinned_bytes += static_cast<std::int64_t>(size);
    return pinned.allocate(ptr, size, device_space_bytes);
  });
}

cudaError_t cudaFree(void* devPtr) {
  return call([&] { return device.release(devPtr); }, Call::clean_up);
}

cudaError_t cudaFreeHost(void* ptr) {
  return call([&] { return pinned.release(ptr); }, Call::clean_up);
}
