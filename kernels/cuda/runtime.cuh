// Owning wrappers of the CUDA runtime's memory, streams and events.
#pragma once

#include <cuda_runtime_api.h>

#include <algorithm>
#include <source_location>
#include <string>

#include "kernels/backend.hpp"

namespace doric::gpu {

inline void check(cudaError_t status, std::source_location where = std::source_location::current()) {
  if (status == cudaSuccess) return;
  throw BackendError(std::string("CUDA failed: ") + cudaGetErrorString(status) + " (in " + where.function_name() + ")");
}

struct Unique {
  Unique() = default;
  Unique(const Unique&) = delete;
  Unique& operator=(const Unique&) = delete;
};

enum class Place : std::uint8_t { device, pinned };

// Only ever grows, because allocating stalls the whole device.
template <class T, Place place = Place::device>
class Array : Unique {
 public:
  ~Array() { release(); }

  // The contents are lost if it has to grow.
  T* reserve(std::size_t count) {
    if (count <= capacity_) return data();
    release();
    const std::size_t wanted = count + count / 4;
    check(place == Place::device ? cudaMalloc(&memory_, wanted * sizeof(T))
                                 : cudaMallocHost(&memory_, wanted * sizeof(T)));
    capacity_ = wanted;
    return data();
  }
  T* data() const { return static_cast<T*>(memory_); }

 private:
  void release() {
    if (memory_ != nullptr) place == Place::device ? cudaFree(memory_) : cudaFreeHost(memory_);
    memory_ = nullptr;
    capacity_ = 0;
  }

  void* memory_ = nullptr;
  std::size_t capacity_ = 0;
};

class Stream : Unique {
 public:
  Stream() { check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking)); }
  ~Stream() { cudaStreamDestroy(stream_); }

  cudaStream_t get() const { return stream_; }
  void wait() const { check(cudaStreamSynchronize(stream_)); }

 private:
  cudaStream_t stream_ = nullptr;
};

class Event : Unique {
 public:
  Event() { check(cudaEventCreate(&event_)); }
  ~Event() { cudaEventDestroy(event_); }

  void record(const Stream& stream) { check(cudaEventRecord(event_, stream.get())); }
  double seconds_since(const Event& earlier) const {
    float milliseconds = 0;
    check(cudaEventElapsedTime(&milliseconds, earlier.event_, event_));
    return milliseconds / 1000.0;
  }

 private:
  cudaEvent_t event_ = nullptr;
};

// An array on the device with its pinned twin on the host. The copies return the bytes that they move.
template <class T>
struct Mirror {
  Array<T> device;
  Array<T, Place::pinned> host;

  std::size_t upload(std::size_t count, const Stream& stream) {
    return copy(device.reserve(count), host.data(), count, cudaMemcpyHostToDevice, stream);
  }
  std::size_t download(std::size_t count, const Stream& stream) {
    return copy(host.reserve(count), device.data(), count, cudaMemcpyDeviceToHost, stream);
  }

 private:
  static std::size_t copy(T* to, const T* from, std::size_t count, cudaMemcpyKind kind, const Stream& stream) {
    if (count != 0) check(cudaMemcpyAsync(to, from, count * sizeof(T), kind, stream.get()));
    return count * sizeof(T);
  }
};

}  // namespace doric::gpu
