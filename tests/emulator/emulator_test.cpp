// The emulator must catch the faults that it claims to catch.
#include "tests/emulator/device.hpp"
// The header above must come first.
#include <gtest/gtest.h>

#include "kernels/cuda/launch.cuh"

namespace doric::gpu {
namespace {

__global__ void read_neighbour(int* out, bool with_barrier) {
  __shared__ int values[64];
  values[threadIdx.x] = 0;
  __syncthreads();
  values[threadIdx.x] = 1;
  if (with_barrier) __syncthreads();
  out[blockIdx.x * 64 + threadIdx.x] = values[threadIdx.x == 0 ? 0 : threadIdx.x - 1];
}

__global__ void do_nothing() {}

std::ptrdiff_t ones_read(bool with_barrier) {
  const Stream stream;
  Mirror<int> out;
  launch(read_neighbour, 2, 64, stream, out.device.reserve(128), with_barrier);
  out.download(128, stream);
  stream.wait();
  return std::count(out.host.data(), out.host.data() + 128, 1);
}

TEST(Emulator, AMissingBarrierChangesTheResult) {
  EXPECT_EQ(ones_read(true), 128);
  EXPECT_LT(ones_read(false), 128);
}

TEST(Emulator, RefusesAHostPointer) {
  std::vector<int> host(128);
  EXPECT_THROW(launch(read_neighbour, 2, 64, Stream(), host.data(), true), BackendError);
}

TEST(Emulator, RefusesALaunchPastTheLimits) {
  EXPECT_THROW(launch(do_nothing, 1, 1025, Stream()), BackendError);
  EXPECT_THROW(launch(do_nothing, 0, 32, Stream()), BackendError);
}

TEST(Emulator, RefusesACopyPastTheEndOfAnArray) {
  Mirror<int> array;
  array.device.reserve(4);
  EXPECT_THROW(array.download(400, Stream()), BackendError);
}

TEST(Emulator, ADownloadLandsOnlyWhenItIsWaitedFor) {
  const Stream stream;
  Mirror<int> array;
  *array.host.reserve(1) = 7;
  array.upload(1, stream);
  *array.host.data() = 0;
  array.download(1, stream);
  EXPECT_EQ(*array.host.data(), 0);
  stream.wait();
  EXPECT_EQ(*array.host.data(), 7);
}

}  // namespace
}  // namespace doric::gpu
