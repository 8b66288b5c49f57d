// How `eval` and `merge` end: the leaderboard, what became of the versions, and the exit status.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/cli/table.hpp"
#include "host/cli/terminal.hpp"
#include "host/metrics/status_counts.hpp"
#include "host/metrics/summary.hpp"
#include "host/metrics/top_k.hpp"

namespace doric::cli {

inline constexpr Option top_methods_option{"top", "N",
                                           "methods to show (default: 20 in a table, all otherwise; 0 for all)"};

class Leaderboard {
 public:
  explicit Leaderboard(const Arguments& arguments);

  // The rows to show, under either protocol. There are none if there is no group.
  Table by_effort(const std::vector<std::string>& methods, const std::vector<GroupSummary>& groups) const;
  Table by_top_k(const std::vector<std::string>& methods, const std::vector<TopKGroup>& groups) const;

  // A shard of several may well hold no usable version, so that is no failure there.
  ExitStatus show(const Table& table, std::size_t methods, const StatusCounts& statuses, bool is_shard) const;

 private:
  OutputFormat format_;
  std::size_t top_;
};

}  // namespace doric::cli
