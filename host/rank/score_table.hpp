// Every method's score of every suspect, for people who learn to rank.
#pragma once

#include <array>

#include "host/corpus/held_version.hpp"
#include "host/metrics/plan.hpp"
#include "host/plan/monitor.hpp"
#include "host/plan/warnings.hpp"
#include "io/base/pipeline.hpp"

namespace doric {

// The suspects of one version, in column order.
struct ScoreTable {
  struct Row {
    std::string unit;
    std::uint32_t column = 0;  // from 1
    bool faulty = false;
    std::array<std::uint32_t, 4> counts{};  // ef, nf, ep and np
    std::uint32_t spectrum = 0;
  };

  std::string version;
  std::vector<Row> rows;

  // Writes every method's score of one suspect. Likelihoods are natural logarithms, since doubles cannot hold them.
  // `cl-u` scores each suspect at another step of its walk, so it gives minus the rank.
  void copy_scores(std::size_t row, std::span<double> scores) const;

  // Suspects with one spectrum share the formulas' scores. The other methods have a score for each suspect.
  std::vector<double> by_spectrum;
  std::vector<std::pair<std::size_t, std::vector<double>>> by_suspect;
};

// Calls `handle` on any thread for each readable version. What it returns runs in the order of the versions.
void tabulate_scores(const HeldCorpus& versions, const Plan& plan, Warnings& warnings, Monitor& monitor,
                     const std::function<Delivery(ScoreTable table)>& handle);

}  // namespace doric
