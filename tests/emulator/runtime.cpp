// The part of the CUDA runtime that Doric calls, on host memory, strict about where each pointer belongs.
#include <sys/mman.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <vector>

#include "kernels/backend.hpp"
#include "tests/emulator/device.hpp"

// A download lands only when its stream is waited for, so reading it early gives wrong results.
struct CUstream_st {
  std::vector<std::pair<void*, std::vector<char>>> downloads;
};

struct CUevent_st {
  std::chrono::steady_clock::time_point time;
};

namespace {

class Allocations {
 public:
  cudaError_t allocate(void** memory, std::size_t bytes) {
    *memory = std::malloc(bytes);
    if (*memory == nullptr) return cudaErrorMemoryAllocation;
    std::memset(*memory, 0xA5, bytes);  // so that nothing can rely on zeros
    const std::scoped_lock lock(mutex_);
    sizes_[reinterpret_cast<std::uintptr_t>(*memory)] = bytes;
    return cudaSuccess;
  }

  cudaError_t release(void* memory) {
    const std::scoped_lock lock(mutex_);
    if (sizes_.erase(reinterpret_cast<std::uintptr_t>(memory)) == 0) return cudaErrorInvalidValue;
    std::free(memory);
    return cudaSuccess;
  }

  bool holds(const void* pointer, std::size_t bytes) {
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    const std::scoped_lock lock(mutex_);
    const auto after = sizes_.upper_bound(address);
    return after != sizes_.begin() && address + bytes <= std::prev(after)->first + std::prev(after)->second;
  }

 private:
  std::mutex mutex_;
  std::map<std::uintptr_t, std::size_t> sizes_;
};

Allocations device;
Allocations pinned;

// Stacks, heaps and programs lie above 2^46, where no pair of the kernels' counts reaches.
bool is_mapped(char* pointer) {
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  unsigned char resident = 0;
  return address >> 46 != 0 && mincore(pointer - address % page, 1, &resident) == 0;
}

}  // namespace

void doric::emulator::check_argument(const void* argument, std::size_t bytes) {
  for (std::size_t offset = 0; offset + sizeof(void*) <= bytes; offset += sizeof(void*)) {
    char* pointer = nullptr;
    std::memcpy(static_cast<void*>(&pointer), static_cast<const char*>(argument) + offset, sizeof pointer);
    if (!device.holds(pointer, 0) && is_mapped(pointer))
      throw BackendError("emulator: a kernel was given a host pointer");
  }
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = 1;
  return cudaSuccess;
}

// A small device, so that ordinary batches are split and both streams are used.
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *free = *total = std::size_t{256} << 20;
  return cudaSuccess;
}

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorMemoryAllocation ? "out of memory" : "invalid argument";
}

cudaError_t cudaMalloc(void** devPtr, std::size_t size) { return device.allocate(devPtr, size); }
cudaError_t cudaFree(void* devPtr) { return device.release(devPtr); }
cudaError_t cudaMallocHost(void** ptr, std::size_t size) { return pinned.allocate(ptr, size); }
cudaError_t cudaFreeHost(void* ptr) { return pinned.release(ptr); }

cudaError_t cudaMemsetAsync(void* devPtr, int value, std::size_t count, cudaStream_t /*stream*/) {
  if (!device.holds(devPtr, count)) return cudaErrorInvalidValue;
  std::memset(devPtr, value, count);
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, std::size_t count, cudaMemcpyKind kind, cudaStream_t stream) {
  const bool up = kind == cudaMemcpyHostToDevice;
  if (!device.holds(up ? dst : src, count) || !pinned.holds(up ? src : dst, count)) return cudaErrorInvalidValue;
  const auto* bytes = static_cast<const char*>(src);
  if (up) {
    std::memcpy(dst, src, count);
  } else {
    stream->downloads.emplace_back(dst, std::vector<char>(bytes, bytes + count));
  }
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned /*flags*/) {
  *pStream = new CUstream_st;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  for (const auto& [target, bytes] : stream->downloads) std::memcpy(target, bytes.data(), bytes.size());
  stream->downloads.clear();
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  *event = new CUevent_st;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t /*stream*/) {
  event->time = std::chrono::steady_clock::now();
  return cudaSuccess;
}

cudaError_t cudaEventElapsedTime(float* ms, cudaEvent_t start, cudaEvent_t end) {
  *ms = std::chrono::duration<float, std::milli>(end->time - start->time).count();
  return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}
