// Sums up a run under either protocol: overall, by project and, for effort, by fault count.
#pragma once

#include <functional>
#include <map>

#include "host/metrics/settings.hpp"
#include "host/metrics/tally.hpp"
#include "host/metrics/version_result.hpp"

namespace doric {

// What it takes to read a run's efforts or ranks as figures.
struct ResultLayout {
  std::size_t methods = 0;
  Protocol protocol = Protocol::effort;
  std::uint32_t cut = 0;
  std::uint32_t repeats = 1;
  bool needs_all = false;

  // `row` counts the batch's usable versions, and `version` must be that one.
  Observation observe(const ResultBatch& batch, std::size_t row, const VersionResult& version, std::size_t method,
                      std::size_t repeat) const;
  // Returns a row for each usable version, with each method's mean effort over the repeats.
  std::vector<double> mean_efforts(const ResultBatch& batch) const;
};

// Versions come in order of name, so each project is finished, and forgotten, before the next begins. Each repeat is
// tallied as one more version, so that memory does not grow with their number.
class Summariser {
 public:
  using ProjectHandler = std::function<void(const GroupSummary&)>;

  Summariser(const ResultLayout& layout, ProjectHandler on_project)
      : layout_(layout), on_project_(std::move(on_project)) {}

  // Does the part of add() that any thread may do, and in any order.
  std::vector<Observation> prepare(const ResultBatch& batch) const;
  void add(const ResultBatch& batch, std::span<const Observation> prepared);
  // Adds one usable version, which is in this row of the batch.
  void add(const ResultBatch& batch, std::span<const Observation> prepared, std::size_t row,
           const VersionResult& version);
  // Returns `all`, and by effort then each fault count, rising. It is empty if no version was usable.
  std::vector<GroupSummary> finish();

 private:
  void finish_project();

  ResultLayout layout_;
  ProjectHandler on_project_;
  std::string project_name_;
  // These go by fault count. A version is tallied once, in its project; the other groups are merged from those.
  std::map<std::uint32_t, Tally> in_project_;
  std::map<std::uint32_t, Tally> in_all_;
  std::unique_ptr<TieCache> tie_cache_ = std::make_unique<TieCache>();
};

// Returns every group, in the order of summary.csv. The versions may come in any order.
std::vector<GroupSummary> summarise_all(const ResultBatch& results, const ResultLayout& layout);

}  // namespace doric
