#include "host/metrics/rank_rule.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "io/files/numbers.hpp"

namespace doric {
namespace {

// Returns the unit's index among the faulty ones, or their number.
std::size_t index_of(std::span<const std::uint32_t> faulty, std::uint32_t unit) {
  const auto found = std::ranges::lower_bound(faulty, unit);
  return found != faulty.end() && *found == unit ? static_cast<std::size_t>(found - faulty.begin()) : faulty.size();
}

std::vector<const OutsideList::Entry*> in_reading_order(const OutsideList& list, bool by_unit) {
  std::vector<const OutsideList::Entry*> entries;
  entries.reserve(list.entries.size());
  for (const OutsideList::Entry& entry : list.entries) entries.push_back(&entry);
  std::ranges::stable_sort(entries, {}, [&](const OutsideList::Entry* entry) {
    return std::pair(-outside_key(entry->score), !by_unit ? 0 : entry->units.empty() ? UINT32_MAX : entry->units[0]);
  });
  return entries;
}

}  // namespace

void RankRule::write_ranks(std::span<const FaultPosition> positions, std::span<const std::uint32_t> slots,
                           FaultRank* ranks) {
  ties_by_faulty_above_.assign(positions.size(), {});
  for (const FaultPosition& position : positions)
    ties_by_faulty_above_[position.faulty_above].faulty += position.above == FaultPosition::unranked ? 0 : 1;
  for (std::size_t index = 0; index < positions.size(); ++index) {
    const auto [innocent_above, beside, faulty_above] = positions[index];
    if (innocent_above == FaultPosition::unranked) continue;
    Tie& tie = ties_by_faulty_above_[faulty_above];
    const std::uint32_t above = innocent_above + faulty_above;
    const double nth = ++tie.ranked;
    FaultRank found{above + nth + (ties_ == Ties::best ? 0 : beside)};
    if (takes_mean_place(ties_) && beside > 0) {
      const std::uint32_t size = beside + tie.faulty;
      // The rank is rounded as ranks.csv stores it, so that merged shards give the bytes of one run.
      found.rank = round_as_written(above + nth * (size + 1) / (tie.faulty + 1));
      if (ties_ == Ties::expected && above < cut_) found = {found.rank, above, size};
    }
    if (found.rank > cut_) found.rank = 0;
    ranks[slots[index]] = found;
  }
}

// Units that share a name, or a name without parameters, take the ranks of that name in turn.
void RankRule::copy_ranks(const OutsideList& list, std::span<const std::uint32_t> faulty, FaultRank* ranks) const {
  for (const OutsideList::Entry& entry : list.entries) {
    if (std::isnan(entry.score) || -entry.score > cut_) continue;
    std::size_t first = faulty.size();
    for (const std::uint32_t unit : entry.units) {
      if (const std::size_t index = index_of(faulty, unit); index < first && ranks[index].rank == 0) first = index;
    }
    if (first < faulty.size()) ranks[first].rank = round_as_written(-entry.score);
  }
}

std::vector<FaultPosition> find_in_list(const OutsideList& list, std::span<const std::uint32_t> faulty, Ties ties,
                                        bool has_coverage) {
  std::vector<FaultPosition> positions(faulty.size());
  std::set<std::string_view> finders;
  FaultPosition tie{0, 0, 0};
  std::vector<std::size_t> found_in_tie;
  const auto end_tie = [&] {
    for (const std::size_t index : found_in_tie) positions[index] = tie;
    tie = {tie.above + tie.beside, 0, tie.faulty_above + static_cast<std::uint32_t>(found_in_tie.size())};
    found_in_tie.clear();
  };
  Key previous = nan_key;
  for (const OutsideList::Entry* entry : in_reading_order(list, has_coverage)) {
    const Key key = outside_key(entry->score);
    if (std::exchange(previous, key) != key || ties == Ties::first) end_tie();
    const auto unit = std::ranges::find_if(entry->units, [&](std::uint32_t each) {
      const std::size_t index = index_of(faulty, each);
      return index < faulty.size() && positions[index].above == FaultPosition::unranked;
    });
    if (unit == entry->units.end() || (!entry->name.empty() && !finders.insert(entry->name).second)) {
      ++tie.beside;
    } else {
      positions[found_in_tie.emplace_back(index_of(faulty, *unit))] = tie;
    }
  }
  end_tie();
  return positions;
}

}  // namespace doric
