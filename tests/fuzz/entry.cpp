#include <cstdint>

#include "io/base/error.hpp"
#include "tests/fuzz/targets.hpp"

#ifndef DORIC_FUZZ_TARGET
#define DORIC_FUZZ_TARGET formula
#endif

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    doric::fuzz::DORIC_FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
  } catch (const doric::Error&) {
    return 0;  // a refusal is a right answer; any other exception is a finding
  }
  return 0;
}
