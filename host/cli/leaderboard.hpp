// How `eval` and `merge` end: the leaderboard, what became of the versions, and the exit status.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/cli/table.hpp"
#include "host/cli/terminal.hpp"
#include "host/eval/run_record.hpp"
#include "host/metrics/figure.hpp"
#include "host/metrics/status_counts.hpp"

namespace doric::cli {

inline constexpr Option top_methods_option{"top", "N",
                                           "methods to show (default: 20 in a table, all otherwise; 0 for all)"};

class Leaderboard {
 public:
  explicit Leaderboard(const Arguments& arguments);

  // `groups` starts with that of all versions, and is empty if none was usable. A shard of several may well hold no
  // usable version, so that is no failure there.
  ExitStatus show(const std::vector<std::string>& methods, const std::vector<GroupSummary>& groups,
                  const RunRecord& run, const StatusCounts& statuses) const;

 private:
  Table table_of(const std::vector<std::string>& methods, const GroupSummary& all, const RunRecord& run) const;

  OutputFormat format_;
  std::size_t top_;
};

}  // namespace doric::cli
