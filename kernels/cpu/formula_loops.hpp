// The CPU's vector loops that work out formulas and count their values, each compiled for every instruction set.
#pragma once

#include <span>

#include "kernels/backend.hpp"
#include "kernels/buffer.hpp"

namespace doric::simd {

// Spectra are scored in multiples of this, and arrays of them are padded to one.
inline constexpr std::size_t lane_multiple = 8;
// Spectra that one pass of the interpreter covers; a register holds as many doubles.
inline constexpr std::size_t tile = 64;

inline std::size_t padded(std::size_t count) { return (count + lane_multiple - 1) / lane_multiple * lane_multiple; }

// The four inputs of a program, one array of padded(count) doubles each.
struct ProgramInputs {
  const double* values[Program::inputs];
  std::size_t count;
};

// `registers` has room for program.registers * tile doubles.
void run_program(const Program& program, const ProgramInputs& inputs, double* registers, double* values,
                 std::size_t value_stride);

// The leaders say which of some spectra each formula puts first, and which values tie with that one.
struct Leaders {
  Buffer<std::uint64_t> places;  // among those spectra; the earliest of equals
  Buffer<double> values;
  Buffer<double> lows;
  Buffer<double> highs;
};
void find_leaders(const Scores& scores, std::size_t formulas, std::span<const std::uint32_t> spectra, Leaders& leaders);

// For each formula, sums `if_above` over the spectra that it ranks above its leader, and the row of `if_tied` for
// the leader's place over those that tie with it. All rows are padded with zeros.
void weigh_against_leaders(const Scores& scores, const Leaders& leaders, const std::uint64_t* if_above,
                           const std::uint64_t* const* if_tied, Standing* sums);

}  // namespace doric::simd
