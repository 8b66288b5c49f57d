// One call of doric.evaluate(): `doric eval` on versions in memory, with the results kept.
#pragma once

#include "host/metrics/summary.hpp"
#include "host/python/held_version.hpp"
#include "host/results/run_record.hpp"

namespace doric::python {

class Run {
 public:
  // Checks the options. `callbacks` has the name and meaning of each ranking whose scores come through give().
  Run(HeldCorpus corpus, const cli::Arguments& arguments, const RunRecord::Pairs& callbacks);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  bool is_usable(std::size_t version) const;
  // A score for each unit. Every usable version needs them, from each callback.
  void give(std::size_t callback, std::size_t version, std::span<const double> scores);

  // Returns the warnings.
  std::vector<std::string> evaluate(Watch& watch);

  std::vector<std::string> methods() const { return plan_.method_names(); }
  const ResultBatch& results() const { return results_; }
  // In the order of summary.csv.
  std::vector<GroupSummary> summary() const;
  void save(const std::string& path) const;

 private:
  std::vector<Method> choose(const cli::Arguments& arguments, const RunRecord::Pairs& callbacks) const;

  HeldCorpus corpus_;
  std::vector<std::vector<std::vector<Key>>> given_;  // by callback, version and unit
  Plan plan_;
  ResultBatch results_;
  BackendUsage usage_;
  double seconds_ = 0;
};

}  // namespace doric::python
