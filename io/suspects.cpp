#include "io/suspects.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

std::vector<std::uint32_t> among_suspects(const std::vector<std::uint32_t>& units,
                                          const std::vector<std::uint32_t>& unit_of) {
  std::vector<std::uint32_t> suspects;
  for (const std::uint32_t unit : units) {
    const auto found = std::ranges::lower_bound(unit_of, unit);
    if (found != unit_of.end() && *found == unit)
      suspects.push_back(static_cast<std::uint32_t>(found - unit_of.begin()));
  }
  return suspects;
}

}  // namespace

std::vector<std::uint32_t> Suspects::faulty(bool with_candidates) const {
  if (!with_candidates) return faults.units;
  std::vector<std::uint32_t> both;
  std::ranges::set_union(faults.units, faults.candidates, std::back_inserter(both));
  return both;
}

Suspects find_suspects(const Version& version, std::span<const std::uint32_t> cleared) {
  const BitMatrix& covered = version.covered;
  Suspects suspects;
  suspects.notes = version.notes;
  std::vector<const std::uint64_t*> rows;
  rows.reserve(covered.rows());
  std::vector<std::uint64_t> wanted(words_for(covered.columns()));
  bool noted = false;
  for (std::size_t test = 0; test < covered.rows(); ++test) {
    if (version.failed[test] == 0) continue;
    const std::uint64_t* row = rows.emplace_back(covered.row(test).data());
    std::uint64_t any = 0;
    for (std::size_t word = 0; word < wanted.size(); ++word) {
      wanted[word] |= row[word];
      any |= row[word];
    }
    if (any == 0 && !std::exchange(noted, true)) {
      suspects.notes.push_back({Concern::failing_test_covers_nothing, version.test_name(test)});
    }
  }
  const std::size_t failing = rows.size();
  for (std::size_t test = 0; test < covered.rows(); ++test) {
    if (version.failed[test] == 0) rows.push_back(covered.row(test).data());
  }
  if (failing > 0 && rows.size() == failing) suspects.notes.push_back({Concern::no_passing_test, ""});

  for (const std::uint32_t unit : cleared) wanted[unit / 64] &= ~(std::uint64_t{1} << (unit % 64));
  for_each_bit(wanted, [&](std::uint32_t unit) { suspects.unit_of.push_back(unit); });
  suspects.storage.resize(words_for(rows.size()) * suspects.unit_of.size());
  simd::gather_columns(rows, wanted, suspects.unit_of.size(), suspects.storage.data());
  suspects.columns = {suspects.storage.data(), static_cast<std::uint32_t>(suspects.unit_of.size()),
                      static_cast<std::uint32_t>(failing), static_cast<std::uint32_t>(rows.size() - failing)};
  suspects.units = static_cast<std::uint32_t>(covered.columns());
  suspects.faults = {version.faults.count, among_suspects(version.faults.units, suspects.unit_of),
                     among_suspects(version.faults.candidates, suspects.unit_of)};
  return suspects;
}

}  // namespace doric
