// The fast paths for TCM's rows. Each may read TextStream::padding around its input.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace doric::scan {

// Where a test's hits go: one bit of a plane, which has a word for each unit. In a row of bits, neighbours would share
// a word and wait for each other.
struct Hits {
  static constexpr std::size_t spare_words = 8;  // that a plane must have after its units

  std::uint64_t* plane;
  std::uint64_t bit;

  void add(std::size_t unit) const { plane[unit] |= bit; }
};

// Adds the hits of a line of "index count" pairs. False, perhaps with some of the right ones added, unless
// single spaces part the numbers, every index is below `units`, and no count starts with 0.
bool add_hit_pairs(std::string_view line, std::size_t units, Hits hits);

struct Passed {
  std::size_t lines = 0;
  std::size_t bytes = 0;
};
// The same for a line each, faster, while they are of the usual kind: with counts of one digit and indices of up
// to four. It may pass none, and may add some of the right hits of the next line. A zero byte must end the text.
Passed add_short_rows(const char* text, std::size_t units, std::span<const Hits> rows);

}  // namespace doric::scan
