// A result folder, read back and checked.
#pragma once

#include "host/metrics/figure.hpp"
#include "host/results/run_json.hpp"

namespace doric {

struct Results {
  std::string path;
  RunRecord run;
  std::vector<std::string> methods;
  ResultLayout layout;
  ResultBatch batch;
  std::vector<std::size_t> usable;  // for each usable version, its place among the versions

  const VersionResult& version(std::size_t row) const { return batch.versions[usable[row]]; }
  Observation observation(std::size_t row, std::size_t method, std::size_t repeat) const {
    return layout.observe(batch, row, version(row), method, repeat);
  }
  // Returns a figure of one version, as its mean over the repeats that have one.
  double value(const std::function<double(const Observation&)>& figure, std::size_t row, std::size_t method) const;

  // Gives a run with expected ties the figures that --ties average would have had.
  void judge_by_average();
};

// Throws an error that names file, line and cause if a file is missing, broken, changed or at odds with the others.
Results read_results(const std::string& path);

// The same without the efforts or ranks, which is far quicker. It does not check the files that it leaves out.
Results read_versions_of(const std::string& path);

}  // namespace doric
