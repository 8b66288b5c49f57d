#include "host/metrics/top_k.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "io/find/naming.hpp"
#include "io/text/numbers.hpp"

namespace doric {

void write_ranks(std::span<const Placed> order, Ties ties, std::uint32_t cut, std::span<double> ranks) {
  const auto is_faulty = [](const Placed& placed) { return placed.faulty != Placed::innocent; };
  for (auto first = order.begin(), end = first; first != order.end(); first = end) {
    end = std::find_if(first + 1, order.end(), [](const Placed& placed) { return placed.starts_tie; });
    const auto size = static_cast<double>(end - first);
    const auto faulty = static_cast<double>(std::count_if(first, end, is_faulty));
    double nth = 0;
    for (auto placed = std::find_if(first, end, is_faulty); placed != end;
         placed = std::find_if(placed + 1, end, is_faulty)) {
      ++nth;
      const double within = ties == Ties::first   ? static_cast<double>(placed - first + 1)
                            : ties == Ties::best  ? nth
                            : ties == Ties::worst ? size - faulty + nth
                                                  : nth * (size + 1) / (faulty + 1);
      // The rank is rounded as ranks.csv stores it, so that merged shards give the bytes of one run.
      const double rank = round_as_written(static_cast<double>(first - order.begin()) + within);
      if (cut == 0 || rank <= cut) ranks[placed->faulty] = rank;
    }
  }
}

std::vector<Placed> place_entries(const OutsideList& list, std::span<const std::uint32_t> faulty, bool in_column_order,
                                  bool once_each) {
  std::vector<const OutsideList::Entry*> entries;
  entries.reserve(list.entries.size());
  for (const OutsideList::Entry& entry : list.entries) entries.push_back(&entry);
  std::ranges::stable_sort(entries, {}, [&](const OutsideList::Entry* entry) {
    return std::pair(-outside_key(entry->score), !in_column_order       ? 0
                                                 : entry->units.empty() ? UINT32_MAX
                                                                        : entry->units[0]);
  });
  std::vector<Placed> order;
  std::vector<bool> found(faulty.size());
  std::set<std::string_view> finders;
  std::set<std::uint32_t> listed;
  Key previous = 0;
  for (const OutsideList::Entry* entry : entries) {
    if (once_each && !entry->units.empty() && !listed.insert(entry->units[0]).second) continue;
    const Key key = outside_key(entry->score);
    Placed& placed = order.emplace_back(Placed{std::exchange(previous, key) != key});
    for (const std::uint32_t unit : entry->units) {
      const auto index = static_cast<std::size_t>(std::ranges::lower_bound(faulty, unit) - faulty.begin());
      if (index == faulty.size() || faulty[index] != unit || found[index]) continue;
      if (!entry->name.empty() && !finders.insert(entry->name).second) break;
      found[index] = true;
      placed.faulty = static_cast<std::uint32_t>(index);
      break;
    }
  }
  return order;
}

RankScores RankScores::of(std::span<const double> ranks) {
  std::vector<double> rising;
  std::ranges::remove_copy(ranks, std::back_inserter(rising), 0.0);
  if (rising.empty()) return {};
  std::ranges::sort(rising);
  RankScores scores{rising[0]};
  for (std::size_t index = 0; index < rising.size(); ++index) {
    scores.mean += rising[index];
    scores.average_precision += static_cast<double>(index + 1) / rising[index];
  }
  scores.mean /= static_cast<double>(rising.size());
  scores.average_precision /= static_cast<double>(ranks.size());
  return scores;
}

namespace {

void add(TopKFigures& sums, const RankScores& scores) {
  ++sums.versions;
  if (scores.best == 0) return;
  for (std::size_t limit = 0; limit < top_k_limits.size(); ++limit)
    sums.top[limit] += scores.is_within(top_k_limits[limit]) ? 1 : 0;
  ++sums.ranked;
  sums.mrr += 1 / scores.best;
  sums.map += scores.average_precision;
  sums.mfr += scores.best;
  sums.mar += scores.mean;
}

}  // namespace

std::vector<TopKGroup> summarise_top_k(std::span<const VersionResult> versions, std::size_t methods) {
  std::map<std::string, std::vector<TopKFigures>> sums;
  for (const VersionResult& version : versions) {
    if (version.status != Status::ok) continue;
    std::vector<TopKFigures>& all = sums.try_emplace("all", methods).first->second;
    std::vector<TopKFigures>& project =
        sums.try_emplace("project=" + std::string(project_of(version.name)), methods).first->second;
    for (std::size_t method = 0; method < methods; ++method) {
      const RankScores scores = RankScores::of(version.ranks_by(method));
      add(all[method], scores);
      add(project[method], scores);
    }
  }
  std::vector<TopKGroup> groups;
  for (auto& [name, figures] : sums) {
    for (TopKFigures& each : figures) {
      for (double* mean : {&each.mrr, &each.map}) *mean /= static_cast<double>(each.versions);
      for (double* mean : {&each.mfr, &each.mar})
        *mean = each.ranked == 0 ? NAN : *mean / static_cast<double>(each.ranked);
    }
    groups.push_back({name, std::move(figures)});
  }
  return groups;
}

std::vector<std::pair<std::size_t, std::size_t>> top_k_leaderboard(std::span<const TopKFigures> figures) {
  const auto merit = [&](const auto& row) {
    const TopKFigures& own = figures[row.first];
    return std::tuple(own.top[0], own.top[1], own.top[2], round_as_written(own.mrr));
  };
  std::vector<std::pair<std::size_t, std::size_t>> rows(figures.size());
  for (std::size_t method = 0; method < rows.size(); ++method) rows[method].first = method;
  std::ranges::stable_sort(rows, std::greater{}, merit);
  for (std::size_t place = 0; place < rows.size(); ++place)
    rows[place].second = place > 0 && merit(rows[place]) == merit(rows[place - 1]) ? rows[place - 1].second : place + 1;
  return rows;
}

}  // namespace doric
