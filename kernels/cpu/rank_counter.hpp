// Boils each formula's values down to the standing of a marked suspect, without sorting anything.
#pragma once

#include <vector>

#include "kernels/cpu/formula_loops.hpp"

namespace doric {

class RankCounter {
 public:
  // Takes a version's groups and spectra. `marked` is as in a Task.
  void reset(const Scores& scores, std::span<const std::uint32_t> marked, bool in_column_order);

  // For each of the first `formulas` rows of values, the standing of the marked suspect that it puts first.
  void condense(const Scores& scores, std::uint32_t formulas, Standing* standings);

  // The standing of every marked suspect instead, in rows that lie `stride` apart.
  void stand_each(const Scores& scores, std::span<const std::uint32_t> marked, std::uint32_t formulas,
                  Standing* standings, std::size_t stride);

 private:
  void start_ties(bool count_marked);
  void weigh_ties(const Scores& scores, std::uint32_t suspect);

  bool in_column_order_ = false;
  // The spectra that hold a marked suspect, and the earliest of these in each.
  std::vector<std::uint32_t> pivots_;
  std::vector<std::uint32_t> firsts_;
  std::vector<std::uint32_t> marked_in_;  // by spectrum
  // What a spectrum adds to a standing, padded with zeros for the vector loops.
  std::vector<std::uint64_t> if_above_;
  std::vector<std::uint64_t> if_tied_;
  std::vector<std::uint64_t> if_above_with_marked_;
  std::uint32_t swept_ = 0;
  std::size_t stretch_ = 0;
  simd::Leaders leaders_;
  // These say for each pivot whether a formula puts it first, and hold if_tied_ as it stands there.
  std::vector<std::uint32_t> leads_;
  std::vector<const std::uint64_t*> ties_of_;
  Buffer<std::uint64_t> kept_ties_;
};

}  // namespace doric
