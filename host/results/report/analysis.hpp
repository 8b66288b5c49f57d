// Everything that the three files of a report say about a run.
#pragma once

#include "host/metrics/summary.hpp"
#include "host/results/report/statistics.hpp"
#include "host/results/results.hpp"

namespace doric {

// Methods that have the same effort on every version.
struct LeaderboardRow {
  std::vector<std::size_t> methods;  // in catalogue order
  std::size_t rank = 0;              // from 1; equal accuracies share one
  Interval interval;
};

struct Analysis {
  std::size_t against = 0;
  std::vector<std::vector<double>> efforts;  // by method, then by usable version
  GroupSummary overall;
  std::vector<GroupSummary> by_project;
  std::vector<GroupSummary> by_faults;
  std::vector<LeaderboardRow> leaderboard;
  std::vector<Significance> significance;  // by method
};

// `against` may be empty: then it is cl, or the most accurate method if the run has no cl.
Analysis analyse(const Results& results, const std::string& against, unsigned threads);

}  // namespace doric
