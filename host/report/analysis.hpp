// Everything that the three files of a report say about a run, under either protocol.
#pragma once

#include "host/report/statistics.hpp"
#include "host/results/results.hpp"

namespace doric {

// Methods that have the same result on every version.
struct LeaderboardRow {
  std::vector<std::size_t> methods;  // in catalogue order
  std::size_t rank = 0;              // from 1; equal figures share one
  Interval interval;                 // of the first figure
};

struct Analysis {
  Protocol protocol = Protocol::effort;
  std::vector<Figure> figures;  // the first is the one that is tested: accuracy or Top-1
  std::size_t against = 0;
  std::vector<std::vector<double>> values;  // of the first figure, by method and then by usable version
  GroupSummary overall;
  std::vector<GroupSummary> by_project;
  std::vector<GroupSummary> by_faults;
  std::vector<LeaderboardRow> leaderboard;
  std::string test;                        // its name, to follow "by"
  std::vector<Significance> significance;  // by method
};

// `against` may be empty: then it is cl, or the best method if the run has no cl.
Analysis analyse(const Results& results, const std::string& against, unsigned threads);

}  // namespace doric
