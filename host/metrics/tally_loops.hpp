// The CPU's vector loops that sum efforts up, each compiled for every instruction set.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace doric::simd {

// Twice a whole effort, or the odd number between those on either side of any other, up to the largest that fits.
using Code = std::int16_t;
// Of one version, under as many methods as fill a cache line.
struct alignas(64) Codes : std::array<Code, 32> {};

struct EffortSums {
  double* efforts;
  double* exams;
  double* reciprocals;
};
// Adds one version's efforts to the sums of each method, and writes their codes.
void add_efforts(std::span<const double> efforts, std::uint32_t units, const EffortSums& sums, Code* codes);

// For each method, how many rows are below its limit. A Code must be able to count the rows.
Codes count_below(std::span<const Codes> rows, const Codes& limits);
// The same for each limit 2n + 1, which counts the efforts of at most n.
inline constexpr std::size_t small_efforts = 11;
std::array<Codes, small_efforts> count_small(std::span<const Codes> rows);
// For each method, the highest code below its limit, or 0.
Codes highest_below(std::span<const Codes> rows, const Codes& limits);

}  // namespace doric::simd
