// Evolves formulas by genetic programming.
#pragma once

#include "host/learn/fitness_meter.hpp"
#include "host/learn/training_data.hpp"

namespace doric {

struct EvolutionSettings {
  std::uint32_t population;
  std::uint32_t generations;
  std::uint32_t seed;
  unsigned threads;
};

// Returns a model for each fit. Each has a population of its own, and a generation of them all is measured at once. The
// monitor advances once a generation. `trials` gets the number of formulas that were measured.
std::vector<Model> evolve(std::span<const ModelInput> inputs, std::span<const Fit> fits,
                          const EvolutionSettings& settings, FitnessMeter& meter, Monitor& monitor,
                          std::uint64_t& trials);

}  // namespace doric
