// The CPU's vector loops, each compiled for every instruction set.
#pragma once

#include <span>

#include "kernels/backend.hpp"

namespace doric::simd {

// Spectra are scored in multiples of this, and arrays of them are padded to one.
inline constexpr std::size_t lane_multiple = 8;
// Spectra that one pass of the interpreter covers; a register holds as many doubles.
inline constexpr std::size_t tile = 64;

inline std::size_t padded(std::size_t count) { return (count + lane_multiple - 1) / lane_multiple * lane_multiple; }

// Copies the columns in the mask `wanted` from rows, failing tests first, into the planes of Columns.
void gather_columns(std::span<const std::uint64_t* const> rows, std::span<const std::uint64_t> wanted,
                    std::size_t suspects, std::uint64_t* planes);

// Writes ef + ep of every suspect to `runs`, and sets the bit in `starts` of each that begins a stretch.
void count_columns(const Columns& columns, std::uint64_t* runs, std::uint64_t* starts);

std::uint32_t pattern_size(const Columns& columns, std::uint32_t suspect);

// The bits that two rows of one length share.
std::uint32_t count_common(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b);

// The four inputs of a program, one array of padded(count) doubles each.
struct ProgramInputs {
  const double* values[Program::inputs];
  std::size_t count;
};

// `registers` has room for program.registers * tile doubles.
void run_program(const Program& program, const ProgramInputs& inputs, double* registers, Key* keys,
                 std::size_t key_stride);

// For each listed formula, sums `if_above` over the spectra that it ranks above `pivot`, and `if_tied`
// over those that it ties with `pivot`. Both arrays are padded with zeros.
struct PivotWeights {
  std::uint32_t pivot;
  const std::uint64_t* if_above;
  const std::uint64_t* if_tied;
};
void weigh_against_pivot(const Scores& scores, std::span<const std::uint32_t> formulas, const PivotWeights& weights,
                         Standing* sums);

// Keeps in `best` the highest key so far of each formula, and in `winners` the `label` that came with it.
void keep_highest(const Scores& scores, std::uint32_t spectrum, std::uint32_t label, std::span<Key> best,
                  std::uint32_t* winners);

}  // namespace doric::simd
