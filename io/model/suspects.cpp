#include "io/model/suspects.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "io/base/hash.hpp"
#include "kernels/shared_columns.hpp"

namespace doric {
namespace {

Suspects without_faults(const Version& version, SuspectColumns columns) {
  Suspects suspects;
  suspects.notes = version.notes;
  const auto failing = static_cast<std::uint32_t>(std::ranges::count(version.failed, 1));
  const auto passing = static_cast<std::uint32_t>(version.failed.size() - failing);
  if (columns.first_empty_failing) {
    std::size_t test = 0;
    for (std::size_t before = 0; (before += version.failed[test]) <= *columns.first_empty_failing;) ++test;
    suspects.notes.push_back({WarningKind::failing_test_covers_nothing, version.test_name(test)});
  }
  if (failing > 0 && passing == 0) suspects.notes.push_back({WarningKind::no_passing_test, ""});
  suspects.cleared = columns.cleared;
  suspects.unit_of = std::move(columns.units);
  suspects.storage = std::move(columns.words);
  suspects.columns = {suspects.storage.data(), static_cast<std::uint32_t>(suspects.unit_of.size()), failing, passing};
  return suspects;
}

// `ranked` lists the units that are suspects, rising.
void place_faults(const Version& version, std::span<const std::uint32_t> ranked, Suspects& suspects) {
  const auto suspect_of = [&](std::uint32_t unit) {
    const auto found = std::ranges::lower_bound(ranked, unit);
    return found != ranked.end() && *found == unit ? static_cast<std::uint32_t>(found - ranked.begin())
                                                   : Faults::nowhere;
  };
  suspects.units = static_cast<std::uint32_t>(version.units.size());
  suspects.faults = version.faults.renumbered(suspect_of);
  FaultList list{version.has_fault_list || version.faults.count > 0, {}};
  for (const std::uint32_t unit : version.faults.counted(true))
    list.entries.push_back(
        {std::string(version.units[unit]), suspect_of(unit), !std::ranges::binary_search(version.faults.units, unit)});
  for (const std::string& name : version.unmatched_faults) list.entries.push_back({name});
  for (const std::string& name : version.unmatched_candidates) list.entries.push_back({name, Faults::nowhere, true});
  suspects.fault_list = std::make_shared<const FaultList>(std::move(list));
}

CoarseSuspects group_lines(const Version& version, std::span<const std::uint32_t> lines) {
  // A counting sort: each unit's number of lines becomes the place of its first part.
  std::vector<std::uint32_t> places(version.units.size());
  for (const std::uint32_t line : lines) ++places[version.unit_of_part[line]];
  CoarseSuspects coarse;
  coarse.parts.reserve(lines.size());
  for (std::uint32_t unit = 0; unit < places.size(); ++unit) {
    if (places[unit] == 0) continue;
    const std::size_t first = coarse.parts.size();
    coarse.parts.resize(first + std::exchange(places[unit], first),
                        {static_cast<std::uint32_t>(coarse.unit_of.size()), 0});
    coarse.unit_of.push_back(unit);
  }
  for (std::uint32_t suspect = 0; suspect < lines.size(); ++suspect)
    coarse.parts[places[version.unit_of_part[lines[suspect]]]++].suspect = suspect;
  return coarse;
}

}  // namespace

Suspects Suspects::view() const {
  Suspects view;
  view.columns = columns;
  view.units = units;
  view.cleared = cleared;
  view.faults = faults;
  view.notes = notes;
  view.known_digest = known_digest;
  view.coarse = coarse;
  view.fault_list = fault_list;
  return view;
}

Suspects Suspects::compacted() const {
  Suspects compact = view();
  compact.columns = share_columns(columns, compact.storage, compact.starts);
  compact.known_digest = digest();
  return compact;
}

std::uint64_t Suspects::digest() const {
  if (known_digest) return *known_digest;
  const auto add = [](std::uint64_t hash, const auto& items) {
    return hash_bytes({reinterpret_cast<const char*>(std::data(items)), std::span(items).size_bytes()}, hash);
  };
  const std::array sizes{units, columns.suspects, columns.failing, columns.passing, faults.count};
  const std::uint64_t matrix = add(add(0, sizes), std::span(columns.words, columns.word_count()));
  const std::uint64_t hash = add(add(add(matrix, faults.units), faults.candidates), faults.members);
  return coarse ? add(hash, coarse->parts) : hash;
}

Suspects find_suspects(const Version& version, std::span<const std::uint32_t> cleared) {
  return make_suspects(version, gather_suspects(version, cleared));
}

Suspects find_scored_suspects(const Version& version) {
  if (!version.unjoined) return find_suspects(version);
  // The tests and the warnings are the same at both levels.
  Suspects suspects = without_faults(version, gather_suspects(*version.unjoined));
  suspects.coarse = std::make_shared<const CoarseSuspects>(group_lines(version, suspects.unit_of));
  place_faults(version, suspects.coarse->unit_of, suspects);
  return suspects;
}

Suspects make_suspects(const Version& version, SuspectColumns columns) {
  Suspects suspects = without_faults(version, std::move(columns));
  place_faults(version, suspects.unit_of, suspects);
  return suspects;
}

}  // namespace doric
