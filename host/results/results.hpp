// A result folder, read back and checked.
#pragma once

#include "host/metrics/figure.hpp"
#include "host/metrics/tally.hpp"
#include "host/results/run_json.hpp"

namespace doric {

struct Results {
  std::string path;
  RunRecord run;
  std::vector<std::string> methods;
  ResultBatch batch;
  std::vector<std::size_t> usable;  // for each usable version, its place among the versions

  const VersionResult& version(std::size_t row) const { return batch.versions[usable[row]]; }
  std::span<const double> efforts(std::size_t row) const {
    return std::span(batch.efforts).subspan(row * methods.size(), methods.size());
  }
  Observation observation(std::size_t row, std::size_t method) const {
    return batch.efforts.empty() ? Observation::of_ranks(version(row).ranks_by(method))
                                 : Observation::of_effort(efforts(row)[method], version(row).units);
  }
};

// Throws an error that names file, line and cause if a file is missing, broken or at odds with the others.
Results read_results(const std::string& path);

// The same without the efforts or ranks, which is far quicker.
Results read_versions_of(const std::string& path);

// Checks that summary.csv is whole and agrees with the efforts.
void check_summary(const Results& results, std::span<const Figures> overall);

}  // namespace doric
