// How `eval` and `merge` end: the leaderboard, what became of the versions, and the exit status.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/cli/table.hpp"
#include "host/cli/terminal.hpp"
#include "host/metrics/status_counts.hpp"
#include "host/metrics/summary.hpp"

namespace doric::cli {

inline constexpr Option top_methods_option{"top", "N",
                                           "methods to show (default: 20 in a table, all otherwise; 0 for all)"};

class Leaderboard {
 public:
  explicit Leaderboard(const Arguments& arguments);

  // A shard of several may well hold no usable version, so that is no failure there.
  ExitStatus show(const std::vector<std::string>& methods, const std::vector<GroupSummary>& groups,
                  const StatusCounts& statuses, bool is_shard) const;

 private:
  Table table(const std::vector<std::string>& methods, const GroupSummary& all) const;

  OutputFormat format_;
  std::size_t top_;
};

}  // namespace doric::cli
