#include "io/model/suspects.hpp"

#include <algorithm>
#include <array>
#include <iterator>

#include "io/base/hash.hpp"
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
  return make_suspects(version, gather_suspects(version, cleared));
}

Suspects make_suspects(const Version& version, SuspectColumns columns) {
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
  suspects.units = static_cast<std::uint32_t>(version.units.size());
  suspects.faults = version.faults.renumbered([&](std::uint32_t unit) {
    const auto found = std::ranges::lower_bound(suspects.unit_of, unit);
    return found != suspects.unit_of.end() && *found == unit
               ? static_cast<std::uint32_t>(found - suspects.unit_of.begin())
               : Faults::nowhere;
  });
  return suspects;
}

}  // namespace doric
