// The CPU's vector loops that medians are found by, each compiled for every instruction set.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace doric::simd {

// Twice a whole effort, or the odd number between those on either side of any other, up to the largest that fits.
using Code = std::int16_t;
// These are the codes of one version, under as many methods as fill a cache line.
struct alignas(64) Codes : std::array<Code, 32> {};

void write_codes(std::span<const double> efforts, Code* codes);

// For each method, how many rows are below its limit. A Code must be able to count the rows.
Codes count_below(std::span<const Codes> rows, const Codes& limits);
// For each method, the highest code below its limit, or 0.
Codes highest_below(std::span<const Codes> rows, const Codes& limits);

}  // namespace doric::simd
