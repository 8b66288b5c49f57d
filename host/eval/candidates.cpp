#include "host/eval/candidates.hpp"

#include <algorithm>
#include <set>

#include "io/model/reshape.hpp"
#include "io/model/unit_index.hpp"
#include "io/rankings/feature_table.hpp"

namespace doric {
namespace {

// Gives each entry a candidate: the one of its name, or else the one that another spelling of it means, or else a new
// one. A table of features may have several units of one name, which go by their order.
void add_candidates(OutsideList& list, Version& candidates) {
  std::vector<std::string> names;
  names.reserve(list.entries.size());
  for (const OutsideList::Entry& entry : list.entries) names.push_back(entry.name);
  const std::set<std::string_view> listed(names.begin(), names.end());
  const auto known = candidates.units.size() == 0 ? std::vector<std::vector<std::uint32_t>>(names.size())
                                                  : UnitIndex(candidates).find(names);

  std::map<std::string_view, std::vector<std::uint32_t>> taken;
  for (std::size_t index = 0; index < names.size(); ++index) {
    OutsideList::Entry& entry = list.entries[index];
    std::vector<std::uint32_t>& own = taken[names[index]];
    if (own.empty() || (list.features && !entry.is_finer)) {
      const std::vector<std::uint32_t>& found = known[index];
      const bool is_known =
          own.size() < found.size() && (candidates.units[found[0]] == entry.name ||
                                        (found.size() == 1 && !listed.contains(candidates.units[found[0]])));
      own.push_back(is_known ? found[own.size()] : static_cast<std::uint32_t>(candidates.units.size()));
      if (!is_known) candidates.units.add(entry.name);
    }
    entry.units = {own.back()};
  }
}

// Returns the candidate of each faulty unit, or Faults::nowhere. No two share one, and a row that is marked comes
// first.
std::vector<std::uint32_t> place_faults(const Version& faults, const Candidates& candidates) {
  std::vector<bool> is_marked(candidates.version.units.size());
  for (const OutsideList& list : candidates.lists) {
    for (std::size_t row = 0; list.features && row < list.features->is_faulty.size(); ++row)
      is_marked[list.entries[row].units[0]] = is_marked[list.entries[row].units[0]] || list.features->is_faulty[row];
  }
  std::vector<std::string> names;
  names.reserve(faults.units.size());
  for (std::size_t unit = 0; unit < faults.units.size(); ++unit) names.emplace_back(faults.units[unit]);
  auto matches = UnitIndex(candidates.version).find(names);

  std::vector<std::uint32_t> places(names.size(), Faults::nowhere);
  std::vector<bool> is_taken(is_marked.size());
  for (const bool exactly : {true, false}) {
    for (std::size_t fault = 0; fault < names.size(); ++fault) {
      std::ranges::stable_partition(matches[fault], [&](std::uint32_t unit) { return is_marked[unit]; });
      const auto found = std::ranges::find_if(matches[fault], [&](std::uint32_t unit) {
        return !is_taken[unit] && (!exactly || candidates.version.units[unit] == names[fault]);
      });
      if (places[fault] == Faults::nowhere && found != matches[fault].end()) is_taken[places[fault] = *found] = true;
    }
  }
  return places;
}

}  // namespace

Candidates find_candidates(const Version& faults, std::vector<OutsideList> lists, const Plan& plan, Level level) {
  Candidates candidates;
  candidates.lists = std::move(lists);
  Version& version = candidates.version;
  for (std::size_t index = 0; OutsideList & list : candidates.lists) {
    // Given ranks are those of the faulty units alone, so they would give the faults away.
    if (plan.outside_sources()[index++].given_ranks) list.entries.clear();
    for (OutsideList::Entry& entry : list.entries) {
      if (entry.name.empty()) entry.name = faults.units[entry.units[0]];
      if (entry.is_finer) entry.name = name_at_level(entry.name, level);
    }
    add_candidates(list, version);
  }

  const std::vector<std::uint32_t> places = place_faults(faults, candidates);
  FaultList list{true, {}};
  std::vector<Faults::UnitOfFault> members;
  for (std::uint32_t unit = 0; unit < places.size(); ++unit) {
    const bool is_candidate = !std::ranges::binary_search(faults.faults.units, unit);
    list.entries.push_back({std::string(faults.units[unit]), places[unit], is_candidate});
    if (places[unit] != Faults::nowhere)
      is_candidate ? version.faults.candidates.push_back(places[unit]) : members.push_back({places[unit], unit});
  }
  std::vector<std::uint32_t> acceptable = std::move(version.faults.candidates);
  std::ranges::sort(acceptable);
  version.faults = Faults::of(static_cast<std::uint32_t>(faults.faults.units.size()), std::move(members));
  version.faults.candidates = std::move(acceptable);

  version.failed = {1};
  version.covered = BitMatrix(1, version.units.size());
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) version.covered.set(0, unit);
  candidates.suspects = find_suspects(version);
  candidates.suspects.notes.clear();
  candidates.suspects.fault_list = std::make_shared<const FaultList>(std::move(list));
  return candidates;
}

}  // namespace doric
