#include "host/cli/leaderboard.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/cli/shared_options.hpp"

namespace doric::cli {

Leaderboard::Leaderboard(const Arguments& arguments)
    : format_(read_format(arguments)),
      top_(arguments.count("top", format_ == OutputFormat::table ? 20 : 0, 0, UINT32_MAX)) {}

Table Leaderboard::by_top_k(const std::vector<std::string>& methods, const std::vector<TopKGroup>& groups) const {
  Table table{{"rank", "method", "versions", "top1", "top3", "top5", "top10", "mrr", "map", "ranked", "mfr", "mar"}};
  if (groups.empty()) return table;
  for (const auto& [method, rank] : top_k_leaderboard(groups[0].figures)) {
    if (top_ != 0 && table.rows.size() == top_) break;
    const TopKFigures& own = groups[0].figures[method];
    table.rows.push_back({rank,
                          methods[method],
                          own.versions,
                          own.top[0],
                          own.top[1],
                          own.top[2],
                          own.top[3],
                          {own.mrr, 3},
                          {own.map, 3},
                          own.ranked,
                          {own.mfr, 2},
                          {own.mar, 2}});
  }
  return table;
}

Table Leaderboard::by_effort(const std::vector<std::string>& methods, const std::vector<GroupSummary>& groups) const {
  if (groups.empty()) return {};
  const GroupSummary& all = groups[0];
  const bool brief = format_ == OutputFormat::table;
  const auto is_shown = [&](std::size_t n) { return !brief || n == 1 || n % 5 == 0; };
  Table table{{"rank", "method", "accuracy", "median", "exam", "mrr"}};
  for (std::size_t n = 0; n < n_score_count; ++n) {
    if (is_shown(n)) table.columns.push_back(fmt::format("n{}", n));
  }
  if (!brief) table.columns.emplace_back("versions");
  std::size_t rank = 0;
  double previous = -1;
  for (const std::size_t method : leaderboard_order(all.figures)) {
    if (top_ != 0 && table.rows.size() == top_) break;
    const Figures& figures = all.figures[method];
    if (std::exchange(previous, figures.accuracy) != figures.accuracy) rank = table.rows.size() + 1;
    std::vector<Cell> row{
        rank, methods[method], {figures.accuracy, 2}, {figures.median, 1}, {figures.exam, 4}, {figures.mrr, 3}};
    for (std::size_t n = 0; n < n_score_count; ++n) {
      if (is_shown(n)) row.emplace_back(figures.n_score(n), 1);
    }
    if (!brief) row.emplace_back(all.versions);
    table.rows.push_back(std::move(row));
  }
  return table;
}

ExitStatus Leaderboard::show(const Table& table, std::size_t methods, const StatusCounts& statuses,
                             bool is_shard) const {
  if (table.rows.empty()) {
    const std::string why = statuses.why_none_is_usable();
    if (!is_shard) throw Error(why);
    warn("in this shard, " + why);
  } else {
    print(table.as(format_));
    tell(fmt::format("{} of {} usable{}; {} of {} shown.\n", statuses.of(Status::ok),
                     counted(statuses.total(), "version"), statuses.left_out(), table.rows.size(),
                     counted(methods, "method")));
  }
  return statuses.of(Status::unreadable) > 0 ? some_unreadable : done;
}

}  // namespace doric::cli
