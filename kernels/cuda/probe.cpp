#include "kernels/cuda/probe.hpp"

#include "kernels/cuda/launches.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/device.hpp"

namespace doric::gpu {
namespace {

// A driver runs programs of any toolkit with its own major version.
constexpr int oldest_driver = CUDART_VERSION / 1000 * 1000;
constexpr const char* driver_needed =
    oldest_driver < 13'000 ? "driver 525 or later, for CUDA 12" : "driver 580 or later, for CUDA 13";

[[noreturn]] void refuse(const std::string& reason) { throw BackendError("no usable CUDA device: " + reason); }

void require(cudaError_t status) {
  if (status == cudaSuccess) return;
  cudaGetLastError();
  switch (status) {
    case cudaErrorNoDevice: throw NoDeviceError("no usable CUDA device: the driver finds no card");
    case cudaErrorStubLibrary:
      throw NoDeviceError("no usable CUDA device: libcuda is the toolkit's stub and no driver, as on a login node");
    case cudaErrorDevicesUnavailable:
      refuse("the card is busy or unavailable: it may be in exclusive or prohibited mode, or other work may fill it");
    case cudaErrorUnsupportedPtxVersion:
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorJitCompilerNotFound:
      refuse(
          "this build has no machine code for the card, and the driver cannot compile its PTX: update the driver, or "
          "build with -DCMAKE_CUDA_ARCHITECTURES=native");
    default: refuse(cudaGetErrorString(status));
  }
}

}  // namespace

// Device 0 is the first of CUDA_VISIBLE_DEVICES, which is how a scheduler hands a job its GPU.
CardProperties probe_device(std::size_t least_bytes) {
  cudaGetLastError();  // the program around the library may have left one
  int driver = 0;
  require(cudaDriverGetVersion(&driver));
  if (driver == 0) throw NoDeviceError("no usable CUDA device: there is no NVIDIA driver");
  if (driver < oldest_driver) {
    refuse("the driver is for CUDA " + std::to_string(driver / 1000) + "." + std::to_string(driver % 1000 / 10) +
           ", and Doric needs " + driver_needed);
  }
  int devices = 0;
  require(cudaGetDeviceCount(&devices));
  if (devices == 0) require(cudaErrorNoDevice);
  int major = 0;
  int minor = 0;
  require(cudaDeviceGetAttribute(&major, cudaDevAttrComputeCapabilityMajor, 0));
  require(cudaDeviceGetAttribute(&minor, cudaDevAttrComputeCapabilityMinor, 0));
  if (10 * major + minor < oldest_architecture())
    refuse("the card is sm_" + std::to_string(10 * major + minor) + ", and Doric needs sm_" +
           std::to_string(oldest_architecture()) + " or later");
  require(cudaSetDevice(0));
  require(load_kernels());
  int has_watchdog = 0;
  require(cudaDeviceGetAttribute(&has_watchdog, cudaDevAttrKernelExecTimeout, 0));
  std::size_t free_bytes = 0;
  std::size_t total_bytes = 0;
  require(cudaMemGetInfo(&free_bytes, &total_bytes));
  if (free_bytes < least_bytes) refuse("only " + std::to_string(free_bytes >> 20) + " MiB of its memory is free");
  return {free_bytes, has_watchdog != 0};
}

}  // namespace doric::gpu
