// The suspect columns of one version, in the layout that every kernel reads.
#pragma once

#include "kernels/portable.hpp"

namespace doric {

// A view. Tests are ordered failing first and cut into planes of 64. A plane holds one word for each
// column, so neighbouring SIMD lanes and GPU threads read neighbouring words: test t of column c is bit
// t % 64 of words[t / 64 * width + c]. Bits past the last test are 0.
//
// Each suspect has a column of its own, unless there are `starts`. Then neighbours that the same tests cover share one:
// column c is that of the suspects from starts[c] up to starts[c + 1].
//
// A suspect's pattern is the set of failing tests that cover it. It is never empty.
struct Columns {
  const std::uint64_t* words = nullptr;
  std::uint32_t suspects = 0;
  std::uint32_t failing = 0;
  std::uint32_t passing = 0;
  std::uint32_t width = suspects;
  const std::uint32_t* starts = nullptr;
  // A sampled suite has a mask, with a word for each plane, of the tests that count. It holds all the failing tests and
  // `passing` others, and leaves out `dropped`.
  const std::uint64_t* kept = nullptr;
  std::uint32_t dropped = 0;

  // For `width`, the number of suspects.
  DORIC_SHARED std::uint32_t first_suspect(std::uint32_t column) const {
    return starts == nullptr ? column : starts[column];
  }
  DORIC_SHARED std::size_t planes() const { return words_for(std::size_t{failing} + passing + dropped); }
  DORIC_SHARED std::size_t failing_planes() const { return words_for(failing); }
  DORIC_SHARED std::size_t word_count() const { return planes() * width; }
  DORIC_SHARED std::uint64_t word(std::size_t plane, std::uint32_t column) const {
    return words[plane * width + column] & (kept == nullptr ? ~std::uint64_t{0} : kept[plane]);
  }
  DORIC_SHARED std::uint64_t failing_mask(std::size_t plane) const {
    return plane < failing / 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << (failing % 64)) - 1;
  }
  DORIC_SHARED std::uint64_t pattern(std::size_t plane, std::uint32_t column) const {
    return words[plane * width + column] & failing_mask(plane);
  }

  DORIC_SHARED bool same_pattern(std::uint32_t a, std::uint32_t b) const {
    for (std::size_t plane = 0; plane < failing_planes(); ++plane) {
      if (pattern(plane, a) != pattern(plane, b)) return false;
    }
    return true;
  }

  DORIC_SHARED std::uint32_t pattern_size(std::uint32_t column) const {
    std::uint32_t size = 0;
    for (std::size_t plane = 0; plane < failing_planes(); ++plane) size += count_bits(pattern(plane, column));
    return size;
  }

  // Visits the pattern in rising order, which fixes the order of every floating-point sum.
  template <class Visit>
  DORIC_SHARED void for_each_failing(std::uint32_t column, Visit visit) const {
    for (std::size_t plane = 0; plane < failing_planes(); ++plane) {
      for (std::uint64_t rest = pattern(plane, column); rest != 0; rest &= rest - 1) {
        visit(static_cast<std::uint32_t>(plane * 64 + lowest_bit(rest)));
      }
    }
  }
};

// Folds a value into a hash whose high bits index a table.
DORIC_SHARED std::uint64_t hash_step(std::uint64_t hash, std::uint64_t value) {
  const std::uint64_t mixed = (hash ^ value) * 0x9E3779B97F4A7C15;
  return (mixed ^ (mixed >> 32)) * 0xD6E8FEB86659FD93;
}

DORIC_SHARED std::uint64_t hash_pattern(const Columns& columns, std::uint32_t column, std::uint64_t seed) {
  std::uint64_t hash = seed << 40;
  for (std::size_t plane = 0; plane < columns.failing_planes(); ++plane) {
    hash = hash_step(hash, columns.pattern(plane, column));
  }
  return hash;
}

}  // namespace doric
