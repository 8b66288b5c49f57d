// Boils each formula's keys down to the standing of a marked suspect, without sorting anything.
#pragma once

#include <vector>

#include "kernels/backend.hpp"

namespace doric {

class Condenser {
 public:
  // Takes a version's groups and spectra. `marked` is as in a Task.
  void reset(const Scores& scores, std::span<const std::uint32_t> marked, bool in_column_order);

  // For each of the first `formulas` rows of keys, the standing of the marked suspect that it puts first.
  void condense(const Scores& scores, std::uint32_t formulas, Standing* standings);

  // The standing of every marked suspect instead, with a row of `formulas` for each. `marked()` is left at 0.
  void stand_each(const Scores& scores, std::span<const std::uint32_t> marked, std::uint32_t formulas,
                  Standing* standings);

 private:
  // A spectrum that holds a marked suspect; `first` is the earliest of them.
  struct Pivot {
    std::uint32_t spectrum;
    std::uint32_t first;
  };

  void start_ties(bool count_marked);
  void weigh_ties(const Scores& scores, std::uint32_t suspect);

  bool in_column_order_ = false;
  std::vector<Pivot> pivots_;
  std::vector<std::uint32_t> marked_in_;  // by spectrum
  // What a spectrum adds to a standing, padded with zeros for the vector loops.
  std::vector<std::uint64_t> if_above_;
  std::vector<std::uint64_t> if_tied_;
  std::uint32_t swept_ = 0;
  std::size_t stretch_ = 0;
  std::vector<std::vector<std::uint32_t>> won_by_;  // for each pivot, the formulas that put it first
  std::vector<std::uint32_t> winners_;
  std::vector<Key> best_keys_;
};

}  // namespace doric
