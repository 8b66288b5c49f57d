// Everything that the files of a report say about a run, under either protocol.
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
  // These costs are what methods are ordered by within a version, with the least the best: the effort, or under Top-k
  // minus 1/rank, so that a miss comes last.
  std::vector<std::vector<double>> costs;
  std::vector<std::size_t> plotted;  // the few methods that the plots show
  GroupSummary overall;
  std::vector<GroupSummary> by_project;
  std::vector<GroupSummary> by_faults;
  std::vector<LeaderboardRow> leaderboard;
  std::string test;                        // its name, to follow "by"
  std::vector<Significance> significance;  // by method
};

struct ReportOptions {
  std::string against;               // if it is empty, that is cl, or the best method of a run that has no cl
  std::vector<std::string> plotted;  // if it is empty, they are the leader, the user's best, and some well-known ones
  unsigned threads = 1;
};

Analysis analyse(const Results& results, const ReportOptions& options);

}  // namespace doric
