// The private functions by which nvcc's host code registers and launches its kernels.
#include <cstring>
#include <map>
#include <memory>

#include "tests/emulator/grid.hpp"
#include "tests/emulator/mock.hpp"
#include "tests/emulator/streams.hpp"

using namespace doric::emulator;

namespace {

// Both are filled before main().
std::map<std::string, Kernel>& kernels() {
  static std::map<std::string, Kernel> by_name;
  return by_name;
}
std::map<const void*, std::string>& names() {
  static std::map<const void*, std::string> by_stub;
  return by_stub;
}

struct Configuration {
  dim3 grid;
  dim3 block;
  std::size_t shared_bytes;
  cudaStream_t stream;
};
thread_local Configuration pushed;

struct alignas(16) Argument {
  std::byte bytes[256];
};

cudaError_t launch(const std::string& name, const Configuration& how, void** arguments) {
  const Kernel& kernel = kernels().at(name);
  const std::size_t shared_bytes = kernel.shared_bytes + how.shared_bytes;
  const bool flat = how.grid.y * how.grid.z * how.block.y * how.block.z == 1;
  if (!flat || how.grid.x == 0 || how.grid.x > INT32_MAX || how.block.x == 0 || how.block.x > 1024 ||
      shared_bytes > 48 << 10) {
    return cudaErrorInvalidConfiguration;
  }
  if (name.find("run_formulas") != std::string::npos)
    counts().formula_threads.push_back(std::int64_t{how.grid.x} * how.block.x);
  if (name.find("count_columns") != std::string::npos) ++counts().counting_launches;
  const auto copies = std::make_shared<std::vector<Argument>>(kernel.parameter_bytes.size());
  std::vector<void*> pointers;
  for (const std::size_t bytes : kernel.parameter_bytes) {
    if (bytes > sizeof(Argument)) return cudaErrorInvalidValue;
    pointers.push_back(std::memcpy(&(*copies)[pointers.size()], arguments[pointers.size()], bytes));
  }
  return enqueue(how.stream, [&kernel, how, shared_bytes, copies, pointers] {
    run_grid(kernel, pointers.data(), how.grid.x, how.block.x, shared_bytes);
  });
}

}  // namespace

bool doric::emulator::add_kernel(const std::string& name, Kernel kernel) {
  kernel.counts_lanes = name.find("run_chains") != std::string::npos;
  return kernels().emplace(name, std::move(kernel)).second;
}

extern "C" {

void** __cudaRegisterFatBinary(void* /*binary*/) { return nullptr; }
void __cudaRegisterFatBinaryEnd(void** /*handle*/) {}
void __cudaUnregisterFatBinary(void** /*handle*/) {}
// A kernel that used a variable would not be translated.
void __cudaRegisterVar() {}
void __cudaRegisterFunction(void** /*handle*/, const char* stub, char* /*function*/, const char* name) {
  names()[stub] = name;
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared_bytes, cudaStream_t stream) {
  pushed = {grid, block, shared_bytes, stream};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared_bytes, cudaStream_t* stream) {
  *grid = pushed.grid;
  *block = pushed.block;
  *shared_bytes = pushed.shared_bytes;
  *stream = pushed.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void** kernel, const void* stub) {
  *kernel = stub;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void* kernel, dim3 grid, dim3 block, void** arguments, std::size_t shared_bytes,
                               cudaStream_t stream) {
  return call([&] { return launch(names().at(kernel), {grid, block, shared_bytes, stream}, arguments); });
}

}  // extern "C"
