#include "host/cli/leaderboard.hpp"

#include <fmt/core.h>

#include <utility>

#include "host/cli/shared_options.hpp"

namespace doric::cli {

Leaderboard::Leaderboard(const Arguments& arguments)
    : format_(read_format(arguments)),
      top_(arguments.count("top", format_ == OutputFormat::table ? 20 : 0, 0, UINT32_MAX)) {}

void Leaderboard::add(const ResultBatch& batch) {
  versions_ += batch.versions.size();
  for (const VersionResult& version : batch.versions) {
    warnings_.add(version);
    ++by_status_[static_cast<std::size_t>(version.status)];
    if (first_detail_.empty() && version.status != Status::ok && version.status != Status::unreadable)
      first_detail_ = version.name + ": " + version.detail;
  }
}

std::string Leaderboard::left_out() const {
  std::vector<std::string> parts;
  for (std::size_t status = 0; status < static_cast<std::size_t>(Status::ok); ++status) {
    if (by_status_[status] > 0) parts.push_back(fmt::format("{} {}", by_status_[status], status_names[status]));
  }
  return parts.empty() ? "" : " (" + join(parts, ", ") + ")";
}

Table Leaderboard::table(const std::vector<std::string>& methods, const GroupSummary& all) const {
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

ExitStatus Leaderboard::show(const std::vector<std::string>& methods, const std::vector<GroupSummary>& groups,
                             bool is_shard) const {
  warnings_.report();
  if (groups.empty()) {
    const std::string why =
        fmt::format("no version is usable{}{}", left_out(), first_detail_.empty() ? "" : "; " + first_detail_);
    if (!is_shard) throw Error(why);
    warn("in this shard, " + why);
  } else {
    const Table shown = table(methods, groups[0]);
    print(shown.as(format_));
    tell(fmt::format("{} of {} usable{}; {} of {} shown.\n", groups[0].versions, counted(versions_, "version"),
                     left_out(), shown.rows.size(), counted(methods.size(), "method")));
  }
  return warnings_.unreadable() > 0 ? some_unreadable : done;
}

}  // namespace doric::cli
