#include "kernels/cpu/instruction_set.hpp"

#include <hwy/detect_targets.h>
#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <array>
#include <atomic>
#include <string>

#include "kernels/backend.hpp"

namespace doric {
namespace {

constexpr std::array<std::string_view, 6> names{"avx512-dl", "avx512", "avx2", "sse4", "ssse3", "portable"};

#if defined(__x86_64__)
// Clang before release 19 does not know these two features by name.
bool has_f16c() {
  std::array<unsigned, 4> registers{};
  return __get_cpuid(1, registers.data(), &registers[1], &registers[2], &registers[3]) != 0 &&
         (registers[2] & bit_F16C) != 0;
}

bool has_vaes() {
  std::array<unsigned, 4> registers{};
  return __get_cpuid_count(7, 0, registers.data(), &registers[1], &registers[2], &registers[3]) != 0 &&
         (registers[2] & bit_VAES) != 0;
}
#endif

std::array<bool, names.size()> detect() {
#if defined(__x86_64__)
#define HAS(feature) (__builtin_cpu_supports(feature) != 0)
  __builtin_cpu_init();
  const bool ssse3 = HAS("ssse3");
  const bool sse4 = ssse3 && HAS("sse4.2") && HAS("pclmul") && HAS("aes");
  const bool avx2 = sse4 && HAS("avx2") && HAS("bmi") && HAS("bmi2") && HAS("fma") && has_f16c();
  const bool avx512 = avx2 && HAS("avx512f") && HAS("avx512vl") && HAS("avx512dq") && HAS("avx512bw");
  const bool avx512_dl = avx512 && HAS("avx512vpopcntdq") && HAS("avx512vbmi") && HAS("avx512vbmi2") &&
                         HAS("avx512vnni") && HAS("avx512bitalg") && HAS("vpclmulqdq") && has_vaes();
#undef HAS
  const auto compiled = [](std::int64_t target) { return (HWY_TARGETS & target) != 0; };
  return {avx512_dl && compiled(HWY_AVX3_DL), avx512 && compiled(HWY_AVX3), avx2 && compiled(HWY_AVX2),
          sse4 && compiled(HWY_SSE4),         ssse3 && compiled(HWY_SSSE3), true};
#else
  return {false, false, false, false, false, true};
#endif
}

std::atomic<std::size_t>& active_index() {
  static std::atomic<std::size_t> index = [] {
    const auto present = detect();
    std::size_t best = 0;
    while (!present[best]) ++best;
    return best;
  }();
  return index;
}

}  // namespace

std::vector<std::string_view> instruction_sets() {
  const auto present = detect();
  std::vector<std::string_view> found;
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (present[index]) found.push_back(names[index]);
  }
  return found;
}

std::string_view active_instruction_set() { return names[active_index()]; }

void force_instruction_set(std::string_view name) {
  const auto present = detect();
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (present[index] && names[index] == name) {
      active_index() = index;
      return;
    }
  }
  throw BackendError("this machine has no instruction set '" + std::string(name) + "'");
}

std::size_t dispatch_index() { return active_index(); }

}  // namespace doric
