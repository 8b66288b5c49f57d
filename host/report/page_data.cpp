#include "host/report/page_data.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <utility>

#include "host/report/run_facts.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/naming.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

using Json = nlohmann::json;

// These caps keep the page under 5 MB. The page says when one applies; the CSV files hold the rest.
constexpr std::size_t most_groups = 100;
constexpr std::size_t most_fault_curves = 12;
constexpr std::size_t most_left_out = 300;
constexpr std::size_t most_cells = 250'000;
constexpr std::size_t differences_shown = 10;

// A figure keeps all its digits, so that the page rounds it as the terminal does.
Json number(double value) {
  return std::isnan(value) ? Json() : value == std::floor(value) ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

std::string shortened(std::string_view text) {
  std::size_t cut = std::min<std::size_t>(text.size(), 300);
  while (cut < text.size() && is_continuation(text[cut])) --cut;
  return printable(text.substr(0, cut)) + (cut < text.size() ? "…" : "");
}

// The `most` indices below `count` with the largest sizes, largest first.
template <class Size>
std::vector<std::size_t> largest(std::size_t count, std::size_t most, Size size) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  const auto end = indices.begin() + static_cast<std::ptrdiff_t>(std::min(count, most));
  std::partial_sort(indices.begin(), end, indices.end(),
                    [&](std::size_t a, std::size_t b) { return std::pair(size(b), a) < std::pair(size(a), b); });
  indices.erase(end, indices.end());
  return indices;
}

std::vector<std::size_t> largest_groups(const std::vector<GroupSummary>& groups, std::size_t most) {
  std::vector<std::size_t> kept =
      largest(groups.size(), most, [&](std::size_t index) { return groups[index].versions; });
  std::ranges::sort(kept);
  return kept;
}

std::string group_label(const GroupSummary& group) {
  return shortened(std::string_view(group.name).substr(group.name.find('=') + 1));
}

Json accuracy_table(const std::vector<GroupSummary>& groups, const Analysis& analysis) {
  Json shown = Json::array();
  for (const std::size_t index : largest_groups(groups, most_groups)) {
    Json accuracies = Json::array();
    for (const LeaderboardRow& entry : analysis.leaderboard)
      accuracies.push_back(number(analysis.figures[0].of_group(groups[index], entry.methods[0])));
    shown.push_back({{"name", group_label(groups[index])},
                     {"versions", groups[index].versions},
                     {"accuracy", std::move(accuracies)}});
  }
  return {{"total", groups.size()}, {"groups", std::move(shown)}};
}

Json benchmark_table(const Results& results) {
  struct Sums {
    std::size_t total = 0;
    std::size_t usable = 0;
    std::array<double, 4> counts{};
  };
  std::vector<std::pair<std::string_view, Sums>> projects;
  Sums all;
  for (const VersionResult& version : results.batch.versions) {
    if (projects.empty() || projects.back().first != project_of(version.name))
      projects.emplace_back(project_of(version.name), Sums{});
    const std::array counts{version.suspects, version.failing, version.passing, version.faulty_suspects};
    for (Sums* sums : {&all, &projects.back().second}) {
      ++sums->total;
      if (version.status != Status::ok) continue;
      ++sums->usable;
      std::ranges::transform(sums->counts, counts, sums->counts.begin(), std::plus{});
    }
  }
  const auto row = [](std::string_view name, const Sums& sums) {
    Json means = Json::array();
    for (const double count : sums.counts)
      means.push_back(sums.usable == 0 ? Json() : number(count / static_cast<double>(sums.usable)));
    return Json{{"name", shortened(name)}, {"total", sums.total}, {"usable", sums.usable}, {"means", std::move(means)}};
  };
  std::vector<std::size_t> kept =
      largest(projects.size(), most_groups, [&](std::size_t index) { return projects[index].second.usable; });
  std::ranges::sort(kept);
  Json rows = Json::array();
  for (const std::size_t index : kept) rows.push_back(row(projects[index].first, projects[index].second));
  return {{"total", projects.size()}, {"projects", std::move(rows)}, {"all", row("All", all)}};
}

// Shares of versions within n units, in hundredths of a percent, on a grid that thins out as n grows.
Json cactus(const Results& results, const Analysis& analysis) {
  double highest = 100;
  for (const double effort : results.batch.efforts) highest = std::max(highest, effort);
  for (const VersionResult& version : results.batch.versions) {
    if (analysis.protocol == Protocol::top_k || !results.batch.ties.empty())
      highest = std::max<double>(highest, version.suspects);
    for (const FaultRank& own : version.ranks) highest = std::max({highest, own.rank, 1.0 * own.above + own.tied});
  }
  std::vector<double> grid{0};
  while (grid.back() < highest)
    grid.push_back(grid.back() < 20    ? grid.back() + 1
                   : grid.back() < 100 ? grid.back() + 5
                                       : std::ceil(grid.back() * 1.25));

  std::vector<const GroupSummary*> groups{&analysis.overall};
  std::map<std::string, std::size_t> group_named;
  for (const std::size_t index : largest_groups(analysis.by_faults, most_fault_curves)) {
    group_named[group_label(analysis.by_faults[index])] = groups.size();
    groups.push_back(&analysis.by_faults[index]);
  }
  std::vector<std::size_t> group_of(results.usable.size());  // 0 if its fault count has no curve
  for (std::size_t row = 0; row < group_of.size(); ++row)
    group_of[row] = group_named[std::to_string(results.version(row).faults)];

  Json curves = Json::array();
  for (const LeaderboardRow& entry : analysis.leaderboard) {
    std::vector<std::vector<double>> counts(groups.size(), std::vector<double>(grid.size()));
    for (std::size_t index = 0; index < group_of.size() * results.layout.repeats; ++index) {
      const std::size_t row = index / results.layout.repeats;
      const Observation seen = results.observation(row, entry.methods[0], index % results.layout.repeats);
      if (seen.tie.innocent == 0 && !seen.is_ranked()) continue;
      auto step = std::ranges::lower_bound(grid, seen.tie.innocent > 0 ? seen.tie.above : seen.effort);
      for (double reached = 0; reached < 1 && step != grid.end(); ++step) {
        const double chance = seen.chance_within(*step + 1);
        const double gain = (chance - std::exchange(reached, chance)) / results.layout.repeats;
        counts[0][static_cast<std::size_t>(step - grid.begin())] += gain;
        if (group_of[row] != 0) counts[group_of[row]][static_cast<std::size_t>(step - grid.begin())] += gain;
      }
    }
    Json& curve = curves.emplace_back(Json::array());
    for (std::size_t group = 0; group < groups.size(); ++group) {
      Json& shares = curve.emplace_back(Json::array());
      for (double within = 0; const double count : counts[group])
        shares.push_back(std::lround(10'000 * (within += count) / static_cast<double>(groups[group]->versions)));
    }
  }
  Json names = Json::array();
  for (const GroupSummary* group : groups)
    names.push_back({{"name", group_label(*group)}, {"versions", group->versions}});
  return {{"grid", grid}, {"groups", std::move(names)}, {"curves", std::move(curves)}};
}

// Gives every value of the first figure if there are few enough, so that any two methods can be compared. Otherwise
// only each method's largest differences from the one that it is tested against.
Json differences_data(const Results& results, const Analysis& analysis) {
  Json data{{"shown", differences_shown}};
  const std::vector<double>& against = analysis.values[analysis.against];
  const bool whole = results.usable.size() * (analysis.leaderboard.size() + 20) <= most_cells;
  for (std::size_t row = 0; whole && row < against.size(); ++row)
    data["versions"].push_back(shortened(results.version(row).name));
  for (const LeaderboardRow& entry : analysis.leaderboard) {
    const std::vector<double>& efforts = analysis.values[entry.methods[0]];
    Json list = Json::array();
    if (whole) {
      for (const double effort : efforts) list.push_back(number(effort));
    } else {
      for (const std::size_t row : largest(efforts.size(), differences_shown,
                                           [&](std::size_t each) { return std::abs(efforts[each] - against[each]); })) {
        list.push_back({shortened(results.version(row).name), number(efforts[row]), number(against[row])});
      }
    }
    data[whole ? "efforts" : "largest"].push_back(std::move(list));
  }
  return data;
}

Json left_out(const Results& results) {
  Json counts = Json::object();
  Json versions = Json::array();
  for (const VersionResult& version : results.batch.versions) {
    if (version.status == Status::ok) continue;
    const std::string status(status_name(version.status));
    counts[status] = counts.value(status, 0) + 1;
    if (versions.size() < most_left_out)
      versions.push_back({shortened(version.name), status, shortened(version.detail)});
  }
  return {{"counts", std::move(counts)}, {"versions", std::move(versions)}};
}

Json leaderboard(const Results& results, const Analysis& analysis) {
  std::map<std::string_view, std::pair<std::string_view, std::string_view>> known;
  for (const Method& method : catalogue()) known[method.name] = {method.formula, method.aliases};
  for (const auto& [name, formula] : results.run.formulas) known[name] = {formula, ""};
  Json rows = Json::array();
  for (const LeaderboardRow& entry : analysis.leaderboard) {
    Json methods = Json::array();
    for (const std::size_t method : entry.methods) {
      const std::string_view name = results.methods[method];
      // `technique:MEASURE` means what the technique does.
      const auto [formula, aliases] = known.contains(name)
                                          ? known[name]
                                          : std::pair(known[name.substr(0, name.find(':'))].first, std::string_view());
      methods.push_back(
          {{"name", printable(results.methods[method])}, {"formula", printable(formula)}, {"aliases", aliases}});
    }
    const Significance& test =
        analysis.significance[entry.methods.back() == analysis.against ? entry.methods[0] : entry.methods.back()];
    Json figures = Json::object();
    for (const Figure& figure : analysis.figures)
      figures[figure.name] = number(figure.of_group(analysis.overall, entry.methods[0]));
    rows.push_back({{"methods", std::move(methods)},
                    {"rank", entry.rank},
                    {"figures", std::move(figures)},
                    {"low", number(entry.interval.low)},
                    {"high", number(entry.interval.high)},
                    {"wins", test.wins},
                    {"losses", test.losses},
                    {"a12", test.a12},
                    {"pHolm", test.p_holm},
                    {"small", test.is_small_sample()}});
  }
  return rows;
}

Json figure_list(const Analysis& analysis) {
  Json figures = Json::array();
  for (const Figure& figure : analysis.figures) {
    figures.push_back({{"name", figure.name},
                       {"label", figure.label},
                       {"decimals", figure.decimals},
                       {"higher", figure.higher_is_better}});
  }
  return figures;
}

Json settings(const RunRecord& run) {
  Json pairs = Json::array();
  for (const auto& [name, value] : run_facts(run)) pairs.push_back({shortened(name), shortened(value)});
  return pairs;
}

Json plotted_names(const Results& results, const Analysis& analysis) {
  Json names = Json::array();
  for (const std::size_t method : analysis.plotted) names.push_back(printable(results.methods[method]));
  return names;
}

Json ranking_counts(const RunRecord& run) {
  Json rows = Json::array();
  for (const auto& [name, counts] : run.rankings)
    rows.push_back({printable(name), counts.missing, counts.names, counts.unmatched});
  return rows;
}

// Returns the words to follow "innocent units read before".
std::string target_text(const RunRecord& run) {
  const std::string to = shortened(run.setting("to"));
  const std::string needs = shortened(run.setting("needs"));
  const std::string which = all_digits(to) ? "fault number " + to + " is found, or the last if there are fewer"
                            : to == "average" || to == "median" ? "a fault is found, as the " + to + " over its faults"
                                                                : "the " + to + " fault is found";
  return which + (needs == "one" ? "" : "; a fault is found once " + needs + " of its suspects are read");
}

}  // namespace

std::string page_data(const Results& results, const Analysis& analysis) {
  const Json data{{"usable", results.usable.size()},
                  {"total", results.batch.versions.size()},
                  {"against", printable(results.methods[analysis.against])},
                  {"byEffort", analysis.protocol == Protocol::effort},
                  {"rules", shortened(results.run.rules())},
                  {"needsAll", results.layout.needs_all},
                  {"test", analysis.test},
                  {"figures", figure_list(analysis)},
                  {"target", target_text(results.run)},
                  {"fingerprint", fingerprint_text(results.run)},
                  {"plotted", plotted_names(results, analysis)},
                  {"rankings", ranking_counts(results.run)},
                  {"resamples", bootstrap_resamples},
                  {"smallestSample", Significance::smallest_sample},
                  {"rows", leaderboard(results, analysis)},
                  {"cactus", cactus(results, analysis)},
                  {"benchmark", benchmark_table(results)},
                  {"byProject", accuracy_table(analysis.by_project, analysis)},
                  {"byFaults", accuracy_table(analysis.by_faults, analysis)},
                  {"differences", differences_data(results, analysis)},
                  {"leftOut", left_out(results)},
                  {"settings", settings(results.run)}};
  std::string safe;
  for (const char c : data.dump()) c == '<' ? safe += "\\u003c" : safe += c;
  return safe;
}

}  // namespace doric
