#include "host/results/report/analysis.hpp"

#include <algorithm>

#include "host/results/report/run_facts.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

std::vector<LeaderboardRow> fold(const Analysis& analysis) {
  const std::vector<Figures>& figures = analysis.overall.figures;
  std::vector<LeaderboardRow> entries;
  std::size_t first_equal = 0;  // the first entry with the accuracy at hand
  std::size_t rank = 1;         // as in the terminal, where methods with the same efforts have a row each
  for (std::size_t place = 0; const std::size_t method : leaderboard_order(figures)) {
    ++place;
    if (!entries.empty() && figures[entries.back().methods[0]].accuracy != figures[method].accuracy)
      std::tie(first_equal, rank) = std::pair(entries.size(), place);
    const auto equals = std::span(entries).subspan(first_equal);
    const auto twin = std::ranges::find_if(equals, [&](const LeaderboardRow& other) {
      return analysis.efforts[other.methods[0]] == analysis.efforts[method];
    });
    if (twin != equals.end()) {
      twin->methods.push_back(method);
    } else {
      entries.push_back({{method}, rank, {}});
    }
  }
  return entries;
}

void test_standings(Analysis& analysis, unsigned threads) {
  analysis.significance.resize(analysis.efforts.size());
  run_each(analysis.leaderboard.size(), threads, [&](std::size_t index) {
    const std::vector<std::size_t>& methods = analysis.leaderboard[index].methods;
    const Significance result = test_significance(analysis.efforts[methods[0]], analysis.efforts[analysis.against]);
    for (const std::size_t method : methods) analysis.significance[method] = result;
    return Delivery();
  });
  std::vector<Significance*> family;
  for (std::size_t method = 0; method < analysis.significance.size(); ++method) {
    if (method != analysis.against) family.push_back(&analysis.significance[method]);
  }
  adjust_by_holm(family);
}

}  // namespace

Analysis analyse(const Results& results, const std::string& against, unsigned threads) {
  Analysis analysis;
  Summariser summariser(results.methods.size(),
                        [&](const GroupSummary& project) { analysis.by_project.push_back(project); });
  summariser.add(results.batch);
  analysis.by_faults = summariser.finish();
  analysis.overall = std::move(analysis.by_faults.front());
  analysis.by_faults.erase(analysis.by_faults.begin());
  check_summary(results, analysis.overall.figures);

  analysis.against = find_against(results.methods, against, leaderboard_order(analysis.overall.figures)[0]);
  analysis.efforts.assign(results.methods.size(), std::vector<double>(results.usable.size()));
  for (std::size_t row = 0; row < results.usable.size(); ++row) {
    for (std::size_t method = 0; method < results.methods.size(); ++method)
      analysis.efforts[method][row] = results.efforts(row)[method];
  }
  analysis.leaderboard = fold(analysis);
  test_standings(analysis, threads);

  std::vector<std::span<const double>> columns;
  columns.reserve(analysis.leaderboard.size());
  for (const LeaderboardRow& entry : analysis.leaderboard) columns.emplace_back(analysis.efforts[entry.methods[0]]);
  const std::vector<Interval> intervals = bootstrap_means(columns, threads);
  for (std::size_t index = 0; index < intervals.size(); ++index)
    analysis.leaderboard[index].interval = intervals[index];
  return analysis;
}

}  // namespace doric
