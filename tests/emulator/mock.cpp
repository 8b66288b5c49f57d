// The device's properties and errors, as the runtime tells them.
#include "tests/emulator/mock.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <map>
#include <mutex>
#include <sstream>
#include <utility>

#include "tests/emulator/races.hpp"

#include "kernels/device.hpp"

namespace doric::emulator {
namespace {

thread_local cudaError_t last_error = cudaSuccess;
std::atomic<const char*> fault = nullptr;

void print_report() {
  Counts& all = counts();
  std::ranges::sort(all.formula_threads);
  std::fprintf(stderr,
               "{\"calls\": %ld, \"allocations\": %ld, \"frees\": %ld, \"device_bytes\": %ld, \"pinned_bytes\": %ld, "
               "\"bytes_down\": %ld, \"submissions\": %ld, \"spinning_waits\": %ld, \"guarded_arrays\": %ld, "
               "\"median_formula_threads\": %ld, \"most_sampling_warps\": %lu}\n",
               all.calls.load(), all.allocations.load(), all.frees.load(), all.device_bytes, all.pinned_bytes,
               all.bytes_down, all.submissions.load(), all.spinning_waits, all.guarded_arrays,
               all.formula_threads.empty() ? 0 : all.formula_threads[all.formula_threads.size() / 2],
               sampling_lanes.most_warps.load());
}

Mock read_mock() {
  Mock read;
  const std::map<std::string, std::int64_t*> fields{{"memory_mib", &read.memory_mib},
                                                    {"driver", &read.driver},
                                                    {"architecture", &read.architecture},
                                                    {"cards", &read.cards},
                                                    {"busy", &read.busy},
                                                    {"stub_library", &read.stub_library},
                                                    {"old_ptx_compiler", &read.old_ptx_compiler},
                                                    {"watchdog", &read.watchdog},
                                                    {"fail_call", &read.fail_call},
                                                    {"fail_later_calls", &read.fail_later_calls},
                                                    {"wrong_bits", &read.wrong_bits},
                                                    {"races_between_blocks", &read.races_between_blocks},
                                                    {"report", &read.report}};
  const char* text = std::getenv("DORIC_EMULATOR");
  std::istringstream settings(text == nullptr ? "" : text);
  for (std::string name; std::getline(settings, name, '='); settings.ignore()) settings >> *fields.at(name);
  counts();  // so that it outlives the report
  if (read.report != 0) std::atexit(print_report);
  return read;
}

}  // namespace

Mock& mock() {
  static Mock only = read_mock();
  return only;
}

Counts& counts() {
  static Counts only;
  return only;
}

double thread_seconds() {
  if (races::watched) return 0;  // no time is measured there
  timespec time{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

std::mutex& runtime_mutex() {
  static std::mutex only;
  return only;
}

cudaError_t call(const std::function<cudaError_t()>& work, Call kind) {
  const std::scoped_lock lock(runtime_mutex());
  const std::int64_t first = mock().fail_call;
  const std::int64_t number = ++counts().calls;
  const bool fails = first != 0 && (number == first || (number > first && mock().fail_later_calls != 0));
  cudaError_t status = (fails || fault != nullptr) && kind == Call::ordinary ? cudaSuccess : work();
  if (fails) status = cudaErrorUnknown;
  if (fault != nullptr) status = cudaErrorLaunchFailure;
  if (status != cudaSuccess) last_error = status;
  return status;
}

void poison_context(const char* cause) { fault = cause; }

}  // namespace doric::emulator

using namespace doric::emulator;

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }
const char* cudaGetErrorName(cudaError_t /*error*/) { return "cudaError"; }

const char* cudaGetErrorString(cudaError_t error) {
  if (error == cudaErrorLaunchFailure) return fault;
  if (error == cudaErrorUnknown) return "an injected failure";
  return error == cudaErrorMemoryAllocation ? "out of memory" : "invalid argument";
}

cudaError_t cudaDriverGetVersion(int* driverVersion) {
  return call([&] { return *driverVersion = static_cast<int>(mock().driver), cudaSuccess; });
}

cudaError_t cudaGetDeviceCount(int* count) {
  if (mock().stub_library != 0) return cudaErrorStubLibrary;
  return call([&] { return (*count = static_cast<int>(mock().cards)) == 0 ? cudaErrorNoDevice : cudaSuccess; });
}

cudaError_t cudaGetDevice(int* device) {
  return call([&] { return *device = 0, cudaSuccess; });
}

cudaError_t cudaSetDevice(int device) {
  return call([&] {
    return device != 0 ? cudaErrorInvalidDevice : mock().busy != 0 ? cudaErrorDevicesUnavailable : cudaSuccess;
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attr, int /*device*/) {
  return call([&] {
    switch (attr) {
      case cudaDevAttrComputeCapabilityMajor: *value = static_cast<int>(mock().architecture / 10); return cudaSuccess;
      case cudaDevAttrComputeCapabilityMinor: *value = static_cast<int>(mock().architecture % 10); return cudaSuccess;
      case cudaDevAttrKernelExecTimeout: *value = static_cast<int>(mock().watchdog); return cudaSuccess;
      case cudaDevAttrMaxGridDimX: *value = INT32_MAX; return cudaSuccess;
      default: return cudaErrorInvalidValue;
    }
  });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attr, const void* /*func*/) {
  return call([&] {
    *attr = {};
    attr->ptxVersion = attr->binaryVersion = 75;
    return mock().old_ptx_compiler != 0 ? cudaErrorUnsupportedPtxVersion : cudaSuccess;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* numBlocks, const void* /*func*/,
                                                                   int /*blockSize*/, std::size_t /*dynamicSMemSize*/,
                                                                   unsigned /*flags*/) {
  return call([&] { return *numBlocks = 8, cudaSuccess; });
}
