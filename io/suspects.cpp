#include "io/suspects.hpp"

#include <algorithm>
#include <array>
#include <iterator>

#include "io/base/hash.hpp"
#include "kernels/cpu/simd.hpp"
#include "kernels/shared_columns.hpp"

namespace doric {

Suspects Suspects::view() const {
  Suspects view;
  view.columns = columns;
  view.units = units;
  view.cleared = cleared;
  view.faults = faults;
  view.notes = notes;
  view.known_digest = known_digest;
  return view;
}

Suspects Suspects::compacted() const {
  Suspects compact = view();
  compact.columns = share_columns(columns, compact.storage, compact.starts);
  compact.known_digest = digest();
  return compact;
}

std::vector<std::uint32_t> Suspects::faulty(bool with_candidates) const {
  if (!with_candidates) return faults.units;
  std::vector<std::uint32_t> both;
  std::ranges::set_union(faults.units, faults.candidates, std::back_inserter(both));
  return both;
}

std::uint64_t Suspects::digest() const {
  if (known_digest) return *known_digest;
  const auto add = [](std::uint64_t hash, const auto& items) {
    return hash_bytes({reinterpret_cast<const char*>(std::data(items)), std::span(items).size_bytes()}, hash);
  };
  const std::array sizes{units, columns.suspects, columns.failing, columns.passing, faults.count};
  const std::uint64_t matrix = add(add(0, sizes), std::span(columns.words, columns.word_count()));
  return add(add(add(matrix, faults.units), faults.candidates), faults.members);
}

Suspects find_suspects(const Version& version, std::span<const std::uint32_t> cleared) {
  const BitMatrix& covered = version.covered;
  Suspects suspects;
  suspects.notes = version.notes;
  std::vector<const std::uint64_t*> rows;
  rows.reserve(2 * covered.rows());
  version.list_rows(true, rows);
  const std::size_t failing = rows.size();
  std::vector<std::uint64_t> wanted(words_for(covered.columns()));
  if (!simd::unite_rows(rows, wanted)) {
    std::size_t test = 0;
    while (version.failed[test] == 0 || std::ranges::any_of(covered.row(test), std::identity{})) ++test;
    suspects.notes.push_back({Concern::failing_test_covers_nothing, version.test_name(test)});
  }
  version.list_rows(false, rows);
  if (failing > 0 && rows.size() == failing) suspects.notes.push_back({Concern::no_passing_test, ""});

  for (const std::uint32_t unit : cleared) {
    suspects.cleared += wanted[unit / 64] >> (unit % 64) & 1;
    wanted[unit / 64] &= ~(std::uint64_t{1} << (unit % 64));
  }
  suspects.unit_of = list_bits(wanted);
  suspects.storage.resize(words_for(rows.size()) * suspects.unit_of.size());
  simd::gather_columns(rows, wanted, suspects.unit_of.size(), suspects.storage.data());
  suspects.columns = {suspects.storage.data(), static_cast<std::uint32_t>(suspects.unit_of.size()),
                      static_cast<std::uint32_t>(failing), static_cast<std::uint32_t>(rows.size() - failing)};
  suspects.units = static_cast<std::uint32_t>(covered.columns());
  suspects.faults = version.faults.renumbered([&](std::uint32_t unit) {
    const auto found = std::ranges::lower_bound(suspects.unit_of, unit);
    return found != suspects.unit_of.end() && *found == unit
               ? static_cast<std::uint32_t>(found - suspects.unit_of.begin())
               : Faults::nowhere;
  });
  return suspects;
}

}  // namespace doric
