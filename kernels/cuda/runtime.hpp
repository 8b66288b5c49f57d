// Owning wrappers of the CUDA runtime's memory, streams and events.
#pragma once

#include <cuda_runtime_api.h>

#include <source_location>
#include <string>

#include "kernels/backend.hpp"

namespace doric::gpu {

inline void check(cudaError_t status, std::source_location where = std::source_location::current()) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // or the next launch on this thread would report it again
  throw BackendError(std::string("CUDA failed: ") + cudaGetErrorString(status) + " (in " + where.function_name() + ")");
}

// This is for clean-up, where nothing can be done about an error but to clear it.
inline void ignore(cudaError_t status) {
  if (status != cudaSuccess) cudaGetLastError();
}

struct Unique {
  Unique() = default;
  Unique(const Unique&) = delete;
  Unique& operator=(const Unique&) = delete;
};

enum class MemoryKind : std::uint8_t { device, pinned };

class Memory : Unique {
 public:
  Memory(MemoryKind kind, std::size_t bytes) : kind_(kind), bytes_(bytes) {
    check(kind == MemoryKind::device ? cudaMalloc(&start_, bytes) : cudaMallocHost(&start_, bytes));
  }
  ~Memory() { ignore(kind_ == MemoryKind::device ? cudaFree(start_) : cudaFreeHost(start_)); }

  std::span<std::byte> bytes() const { return {static_cast<std::byte*>(start_), bytes_}; }

 private:
  MemoryKind kind_;
  std::size_t bytes_;
  void* start_ = nullptr;
};

// Declare it after the memory that it uses: it waits for its work before it goes.
class Stream : Unique {
 public:
  Stream() { check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking)); }
  ~Stream() {
    ignore(cudaStreamSynchronize(stream_));
    ignore(cudaStreamDestroy(stream_));
  }

  cudaStream_t get() const { return stream_; }

  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
    check(cudaMemcpyAsync(to, from, bytes, kind, stream_));
  }

 private:
  cudaStream_t stream_ = nullptr;
};

class Event : Unique {
 public:
  // A blocking event, so that waiting leaves the core to the threads that score.
  Event() { check(cudaEventCreateWithFlags(&event_, cudaEventBlockingSync)); }
  ~Event() { ignore(cudaEventDestroy(event_)); }

  void record(const Stream& stream) { check(cudaEventRecord(event_, stream.get())); }
  void wait() const { check(cudaEventSynchronize(event_)); }
  double seconds_since(const Event& earlier) const {
    float milliseconds = 0;
    check(cudaEventElapsedTime(&milliseconds, earlier.event_, event_));
    return milliseconds / 1000.0;
  }

 private:
  cudaEvent_t event_ = nullptr;
};

}  // namespace doric::gpu
