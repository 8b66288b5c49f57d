// Makes up versions with the shapes of the paper's two benchmark tables. They measure speed, never accuracy.
#pragma once

#include <array>

#include "io/model/version.hpp"

namespace doric::bench {

// `paper` mixes the two as the paper's experiment does: about one version in 200 is from Defects4J.
enum class Benchmark : std::uint8_t { paper, steimann, defects4j };
inline constexpr std::array<std::string_view, 3> benchmark_names{"paper", "steimann", "defects4j"};

struct Recipe {
  std::size_t versions = 1000;
  std::uint64_t seed = 1;
  Benchmark benchmark = Benchmark::paper;
  // If not 0, these replace the tables' figures in every version.
  std::uint32_t tests = 0;
  std::uint32_t units = 0;
  std::uint32_t failing = 0;
};

// The same recipe gives the same versions on every machine.
class Generator {
 public:
  explicit Generator(const Recipe& recipe);

  std::size_t size() const { return slots_.size(); }
  // Names rise with the index, and start with "synthetic-".
  const std::string& name(std::size_t index) const { return slots_[index].name; }
  Version make(std::size_t index) const;

 private:
  struct Slot {
    std::string name;
    std::size_t program;
    std::size_t number;
  };

  Recipe recipe_;
  std::vector<Slot> slots_;
  std::vector<Names> table_units_;  // by program; most versions have just these
};

}  // namespace doric::bench
