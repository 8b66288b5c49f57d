// Gives each coarser unit the value of its best part, so that a RankCounter can count units as it counts suspects.
#pragma once

#include "kernels/cpu/formula_loops.hpp"

namespace doric {

class UnitLifter {
 public:
  // Takes the parts of a Task. Returns scores without values, in which each unit is a suspect with its own spectrum.
  Scores reset(const Scores& scores, std::span<const UnitPart> parts);
  // Returns those scores with the first `formulas` rows of values. They last until the next call.
  Scores lift(const Scores& scores, std::size_t formulas);

 private:
  struct UnitSpectrum {
    std::uint32_t unit;
    std::uint32_t spectrum;
  };

  Counts units_;
  Scores lifted_;
  std::vector<std::uint32_t> spectrum_of_;    // by suspect
  std::vector<std::uint32_t> latest_unit_;    // by spectrum
  std::vector<std::uint32_t> first_spectra_;  // by unit
  std::vector<UnitSpectrum> further_spectra_;
  Buffer<double> values_;
};

}  // namespace doric
