// The options that say how versions are scored.
#pragma once

#include "host/methods/likelihood/weight.hpp"
#include "host/methods/techniques/technique.hpp"
#include "host/metrics/target.hpp"

namespace doric {

enum class BackendChoice : std::uint8_t { automatic, cpu, cuda };
inline constexpr std::array<std::string_view, 3> backend_names{"auto", "cpu", "cuda"};

enum class Protocol : std::uint8_t { effort, top_k };
inline constexpr std::array<std::string_view, 2> protocol_names{"effort", "top-k"};

struct Settings {
  Ties ties = Ties::first;
  double smoothing = 0.5;
  std::uint32_t update_bound = 20;
  Weight weight = {};
  bool with_candidates = false;
  BackendChoice backend = BackendChoice::automatic;
  unsigned threads = 1;
  Target target = {};
  Protocol protocol = Protocol::effort;
  std::uint32_t cut = 0;  // the last rank that counts under Top-k; 0 for no limit
  // What `auto` must expect to save before it starts CUDA. An estimate: starting takes some tenths of a second.
  double seconds_worth_a_gpu = 1;
  double sample_passing = 1;
  std::uint32_t repeats = 1;
  std::uint32_t seed = 0;

  bool samples_tests() const { return sample_passing < 1; }
  // Returns whether a formula's figures need the standing of every faulty suspect, and not just that of the first.
  bool needs_every_standing() const { return protocol == Protocol::top_k || !target.is_first_unit(); }
  // Returns whether a run keeps the sizes of the ties, from which its expectations follow.
  bool keeps_ties() const { return ties == Ties::expected && target.is_first_unit(); }
  TechniqueSettings for_techniques() const { return {smoothing, update_bound, weight}; }
};

}  // namespace doric
