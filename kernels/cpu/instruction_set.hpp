// Chooses, at run time, among the instruction sets for which Highway compiled the vector code.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace doric {

// Returns the instruction sets that this machine has, best first. The last is always "portable".
std::vector<std::string_view> instruction_sets();

std::string_view active_instruction_set();

// All sets give the same results. Throws if the machine lacks the set.
void force_instruction_set(std::string_view name);

// The active set's place in the table of DORIC_DISPATCH.
std::size_t dispatch_index();

}  // namespace doric

// Stands in for HWY_DYNAMIC_DISPATCH, whose shared library spends 6 ms calibrating a timer at every start.
#define DORIC_DISPATCH(function)                                                                   \
  ([] {                                                                                            \
    static constexpr decltype(&HWY_STATIC_DISPATCH(function)) table[] = {                          \
        HWY_CHOOSE_AVX3_DL(function), HWY_CHOOSE_AVX3(function),  HWY_CHOOSE_AVX2(function),       \
        HWY_CHOOSE_SSE4(function),    HWY_CHOOSE_SSSE3(function), &HWY_STATIC_DISPATCH(function)}; \
    return table[::doric::dispatch_index()];                                                       \
  }())
