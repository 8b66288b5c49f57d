#include "host/report/analysis.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "host/report/run_facts.hpp"
#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

// Returns a hash of all that the run holds of each method.
std::vector<std::uint64_t> hash_methods(const Results& results) {
  const auto add = [](std::uint64_t& hash, auto items) {
    hash = hash_bytes({reinterpret_cast<const char*>(items.data()), items.size_bytes()}, hash);
  };
  const ResultBatch& batch = results.batch;
  std::vector<std::uint64_t> hashes(results.methods.size());
  for (std::size_t row = 0, cell = 0; row < results.usable.size(); ++row) {
    for (std::size_t own = 0; own < hashes.size() * results.layout.repeats; ++own, ++cell) {
      const std::size_t method = own % hashes.size();
      batch.efforts.empty() ? add(hashes[method], results.version(row).ranks_by(own))
                            : add(hashes[method], std::span(&batch.efforts[cell], 1));
      if (!batch.ties.empty() && batch.ties[cell].innocent > 0) add(hashes[method], std::span(&batch.ties[cell], 1));
    }
  }
  return hashes;
}

std::vector<LeaderboardRow> fold(const Results& results, std::span<const LeaderboardPlace> places) {
  const std::vector<std::uint64_t> hashes = hash_methods(results);
  std::unordered_map<std::uint64_t, std::size_t> row_of;
  std::vector<LeaderboardRow> rows;
  for (const auto [method, rank] : places) {
    const auto [entry, is_new] = row_of.try_emplace(hashes[method], rows.size());
    if (is_new) rows.push_back({{}, rank, {}});
    rows[entry->second].methods.push_back(method);
  }
  return rows;
}

// Under Top-k a value is the chance of Top-1. With expected ties the test is on those chances, and else they are 0
// or 1.
Significance test_top_1(std::span<const double> method, std::span<const double> against, bool are_chances) {
  Significance result = test_significance(method, against, 1e-12);
  std::swap(result.wins, result.losses);
  result.is_exact = !are_chances;
  if (!are_chances) result.p = mcnemar_p(result.wins, result.losses);
  return result;
}

void test_methods(Analysis& analysis, unsigned threads) {
  const bool by_effort = analysis.protocol == Protocol::effort;
  const bool are_chances = std::ranges::any_of(analysis.values, [](const std::vector<double>& values) {
    return std::ranges::any_of(values, [](double value) { return value != 0 && value != 1; });
  });
  analysis.test = by_effort     ? "Wilcoxon's two-sided signed-rank test"
                  : are_chances ? "Wilcoxon's two-sided signed-rank test on the chances of Top-1"
                                : "McNemar's exact test on Top-1";
  analysis.significance.resize(analysis.values.size());
  run_each(analysis.leaderboard.size(), threads, [&](std::size_t index) {
    const std::vector<std::size_t>& methods = analysis.leaderboard[index].methods;
    const std::vector<double>& own = analysis.values[methods[0]];
    const std::vector<double>& other = analysis.values[analysis.against];
    Significance result = by_effort ? test_significance(own, other) : test_top_1(own, other, are_chances);
    if (!by_effort) result.a12 = test_significance(analysis.costs[methods[0]], analysis.costs[analysis.against]).a12;
    for (const std::size_t method : methods) analysis.significance[method] = result;
    return Delivery();
  });
  std::vector<Significance*> family;
  for (std::size_t method = 0; method < analysis.significance.size(); ++method) {
    if (method != analysis.against) family.push_back(&analysis.significance[method]);
  }
  adjust_by_holm(family);
}

void find_intervals(Analysis& analysis, unsigned threads) {
  std::vector<std::span<const double>> columns;
  columns.reserve(analysis.leaderboard.size());
  for (const LeaderboardRow& entry : analysis.leaderboard) columns.emplace_back(analysis.values[entry.methods[0]]);
  const double scale =
      analysis.figures[0].total == Figure::Total::count ? static_cast<double>(analysis.overall.versions) : 1;
  for (std::size_t index = 0; const Interval mean : bootstrap_means(columns, threads))
    analysis.leaderboard[index++].interval = {mean.low * scale, mean.high * scale};
}

// The usual choice is the leader, the method that the others are tested against, and the user's best eight. The paper's
// methods and well-known measures fill it up, but none whose results are there already.
std::vector<std::size_t> choose_plotted(const Results& results, const Analysis& analysis,
                                        std::span<const std::string> names) {
  constexpr std::size_t most_plotted = 20;
  std::vector<std::size_t> plotted;
  const auto add = [&](std::size_t method) {
    if (std::ranges::count(plotted, method) == 0) plotted.push_back(method);
  };
  if (names.size() > most_plotted) throw Error("a plot has room for " + counted(most_plotted, "method"));
  for (const std::string& name : names) add(find_against(results.methods, name, 0));
  if (!plotted.empty()) return plotted;

  add(analysis.leaderboard[0].methods[0]);
  add(analysis.against);
  std::unordered_set<std::string_view> own;
  for (const auto& [name, formula] : results.run.formulas) own.insert(name);
  std::vector<std::size_t> row_of(results.methods.size());
  for (std::size_t row = 0, own_count = 0; row < analysis.leaderboard.size(); ++row) {
    for (const std::size_t method : analysis.leaderboard[row].methods) {
      row_of[method] = row;
      if (own.contains(results.methods[method]) && ++own_count <= 8) add(method);
    }
  }
  std::vector<std::size_t> others;
  for (const char* name : {"cl", "cl-u", "ochiai", "d3", "constant"})
    others.push_back(static_cast<std::size_t>(std::ranges::find(results.methods, name) - results.methods.begin()));
  for (std::size_t method = 0; results.methods.size() <= 7 && method < results.methods.size(); ++method)
    others.push_back(method);
  for (const std::size_t method : others) {
    if (method < results.methods.size() && plotted.size() < 7 &&
        std::ranges::none_of(plotted, [&](std::size_t shown) { return row_of[shown] == row_of[method]; }))
      add(method);
  }
  return plotted;
}

}  // namespace

Analysis analyse(const Results& results, const ReportOptions& options) {
  const auto& [against, plotted, threads] = options;
  Analysis analysis;
  analysis.protocol = results.layout.protocol;
  analysis.figures = results.run.figures();
  for (GroupSummary& group : summarise_all(results.batch, results.layout)) {
    group.name == "all" ? analysis.overall = std::move(group)
                        : (group.name.starts_with("project=") ? analysis.by_project : analysis.by_faults)
                              .emplace_back(std::move(group));
  }
  const std::vector<LeaderboardPlace> places = leaderboard_order(analysis.overall, analysis.protocol);
  analysis.against = find_against(results.methods, against, places[0].method);
  analysis.values.assign(results.methods.size(), std::vector<double>(results.usable.size()));
  for (std::size_t row = 0; row < results.usable.size(); ++row) {
    for (std::size_t method = 0; method < results.methods.size(); ++method)
      analysis.values[method][row] = results.value(analysis.figures[0].of_version, row, method);
  }
  analysis.costs = analysis.values;
  for (std::size_t method = 0; method < results.methods.size(); ++method) {
    for (std::size_t row = 0; double& cost : analysis.costs[method]) {
      // Means over repeats are rounded, so that the order of their sums splits no tie.
      if (analysis.protocol == Protocol::top_k)
        cost = results.value([](const Observation& seen) { return seen.is_ranked() ? -1 / (seen.effort + 1) : 0; },
                             row++, method);
      if (results.layout.repeats > 1) cost = round_as_written(cost);
    }
  }
  analysis.leaderboard = fold(results, places);
  analysis.plotted = choose_plotted(results, analysis, plotted);
  test_methods(analysis, threads);
  find_intervals(analysis, threads);
  return analysis;
}

}  // namespace doric
