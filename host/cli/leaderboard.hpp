// How `eval` and `merge` end: the leaderboard, what became of the versions, and the exit status.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/cli/table.hpp"
#include "host/cli/terminal.hpp"
#include "host/cli/warnings.hpp"
#include "host/metrics/summary.hpp"

namespace doric::cli {

inline constexpr Option top_methods_option{"top", "N",
                                           "methods to show (default: 20 in a table, all otherwise; 0 for all)"};

class Leaderboard {
 public:
  explicit Leaderboard(const Arguments& arguments);

  void add(const ResultBatch& batch);
  std::size_t versions() const { return versions_; }

  // A shard of several may well hold no usable version, so that is no failure there.
  ExitStatus show(const std::vector<std::string>& methods, const std::vector<GroupSummary>& groups,
                  bool is_shard) const;

 private:
  Table table(const std::vector<std::string>& methods, const GroupSummary& all) const;
  std::string left_out() const;

  OutputFormat format_;
  std::size_t top_;
  Warnings warnings_;
  std::size_t versions_ = 0;
  std::array<std::size_t, status_names.size()> by_status_{};
  std::string first_detail_;
};

}  // namespace doric::cli
