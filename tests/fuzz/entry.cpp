// libFuzzer's entry point. DORIC_FUZZ_TARGET in the environment names the target.
#include <cstdint>
#include <cstdlib>

#include "io/base/error.hpp"
#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("DORIC_FUZZ_TARGET");
  static const doric::fuzz::FuzzTarget target = doric::fuzz::find_target(name == nullptr ? "" : name);
  try {
    target({reinterpret_cast<const char*>(data), size});
  } catch (const doric::Error&) {
    return 0;  // a refusal is a right answer; any other exception is a finding
  }
  return 0;
}
