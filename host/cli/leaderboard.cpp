#include "host/cli/leaderboard.hpp"

#include <fmt/format.h>

#include "host/cli/shared_options.hpp"
#include "io/base/encoding.hpp"

namespace doric::cli {

Leaderboard::Leaderboard(const Arguments& arguments)
    : format_(read_format(arguments)),
      top_(arguments.count("top", format_ == OutputFormat::table ? 20 : 0, 0, UINT32_MAX)) {}

Table Leaderboard::table_of(const std::vector<std::string>& methods, const GroupSummary& all,
                            const RunRecord& run) const {
  const bool brief = format_ == OutputFormat::table;
  const bool by_effort = run.protocol() == Protocol::effort;
  std::vector<Figure> figures = run.figures();
  std::erase_if(figures, [&](const Figure& figure) {
    return brief && figure.name.starts_with('n') && !is_one_of(figure.name, {"n0", "n1", "n5", "n10"});
  });
  // Under Top-k the figures are counts, so the number of versions comes before them.
  const auto add_versions = [&](auto& row, const auto& cell) {
    if (!by_effort || !brief) row.insert(by_effort ? row.end() : row.begin() + 2, cell);
  };
  Table table{{"rank", "method"}};
  for (const Figure& figure : figures) table.columns.push_back(figure.name);
  add_versions(table.columns, "versions");
  for (const auto [method, rank] : leaderboard_order(all, run.protocol())) {
    if (top_ != 0 && table.rows.size() == top_) break;
    std::vector<Cell>& row = table.rows.emplace_back(std::vector<Cell>{rank, methods[method]});
    for (const Figure& figure : figures) row.emplace_back(figure.of_group(all, method), figure.decimals);
    add_versions(row, all.versions);
  }
  return table;
}

ExitStatus Leaderboard::show(const std::vector<std::string>& methods, const std::vector<GroupSummary>& groups,
                             const RunRecord& run, const StatusCounts& statuses) const {
  if (groups.empty()) {
    const std::string why = statuses.why_none_is_usable();
    if (!run.shard || run.shard->shard.count == 1) throw Error(why);
    warn("in this shard, " + why);
  } else {
    const Table table = table_of(methods, groups[0], run);
    print(table.as(format_));
    // The rules stay with a table that is saved, but must not get into CSV or JSON.
    (format_ == OutputFormat::table ? print : tell)(printable(run.rules()) + "\n");
    tell(fmt::format("{} of {} usable{}; {} of {} shown.\n", statuses.of(Status::ok),
                     counted(statuses.total(), "version"), statuses.left_out(), table.rows.size(),
                     counted(methods.size(), "method")));
  }
  return statuses.of(Status::unreadable) > 0 ? some_unreadable : done;
}

}  // namespace doric::cli
