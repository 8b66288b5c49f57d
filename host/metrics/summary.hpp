// Sums up a run: overall, by project and by fault count.
#pragma once

#include <functional>
#include <map>

#include "host/metrics/tally.hpp"
#include "host/metrics/version_result.hpp"

namespace doric {

struct GroupSummary {
  std::string name;  // `all`, `project=Lang` or `faults=4`
  std::size_t versions = 0;
  std::vector<Figures> figures;  // by method
};

// Versions come in order of name, so each project is finished, and forgotten, before the next begins.
class Summariser {
 public:
  using ProjectHandler = std::function<void(const GroupSummary&)>;

  Summariser(std::size_t methods, ProjectHandler on_project) : methods_(methods), on_project_(std::move(on_project)) {}

  void add(const ResultBatch& batch);
  // The version must be usable.
  void add(const VersionResult& version, std::span<const double> efforts);

  // `all`, then each fault count, rising. Empty if no version was usable.
  std::vector<GroupSummary> finish();

 private:
  void finish_project();

  std::size_t methods_;
  ProjectHandler on_project_;
  std::string project_name_;
  // By fault count. A version is tallied once, in its project; the other groups are merged from these.
  std::map<std::uint32_t, EffortTally> in_project_;
  std::map<std::uint32_t, EffortTally> in_all_;
};

// Every group, in the order of summary.csv. The versions may come in any order.
std::vector<GroupSummary> summarise_all(const ResultBatch& results, std::size_t methods);

// The methods' numbers, most accurate first, and in catalogue order among equals.
std::vector<std::size_t> leaderboard_order(std::span<const Figures> figures);

}  // namespace doric
