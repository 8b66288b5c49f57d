#include "io/reshape.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <unordered_map>

#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/faults/location.hpp"

namespace doric {
namespace {

std::string group_name(std::string_view unit, Level level) {
  const Location location = locate(unit);
  std::string name = level == Level::file ? location.path
                                          : std::string(level == Level::method ? location.method : location.class_name);
  if (!name.empty()) return name;
  const std::string_view word = level_names[static_cast<std::size_t>(level)];
  throw Error(fmt::format("--level {0} needs unit names that carry their {0}, and {1} does not", word, quote(unit)));
}

void renumber(std::vector<std::uint32_t>& units, const std::vector<std::uint32_t>& group_of) {
  for (std::uint32_t& unit : units) unit = group_of[unit];
  std::ranges::sort(units);
  units.erase(std::ranges::unique(units).begin(), units.end());
}

}  // namespace

TestFilter::TestFilter(const std::string& pattern) : expression_(std::make_shared<re2::RE2>(pattern, re2::RE2::Quiet)) {
  if (!expression_->ok()) throw Error("--exclude-tests is not a regular expression: " + expression_->error());
}

void TestFilter::apply(Version& version) const {
  if (version.tests.size() == 0) {
    version.note(Concern::unnamed_tests, "");
    return;
  }
  Names tests;
  BitMatrix covered(0, version.covered.columns());
  std::vector<std::uint8_t> failed;
  for (std::size_t test = 0; test < version.tests.size(); ++test) {
    if (re2::RE2::PartialMatch(version.tests[test], *expression_)) continue;
    tests.add(version.tests[test]);
    std::ranges::copy(version.covered.row(test), covered.add_row().begin());
    failed.push_back(version.failed[test]);
  }
  version.tests = std::move(tests);
  version.covered = std::move(covered);
  version.failed = std::move(failed);
}

void raise_level(Version& version, Level level) {
  if (level == Level::as_written) return;
  Names groups;
  std::unordered_map<std::string, std::uint32_t> numbers;
  std::vector<std::uint32_t> group_of(version.units.size());
  for (std::size_t unit = 0; unit < group_of.size(); ++unit) {
    const auto [entry, fresh] =
        numbers.try_emplace(group_name(version.units[unit], level), static_cast<std::uint32_t>(groups.size()));
    if (fresh) groups.add(entry->first);
    group_of[unit] = entry->second;
  }
  BitMatrix covered(version.covered.rows(), groups.size());
  for (std::size_t test = 0; test < covered.rows(); ++test) {
    for_each_bit(version.covered.row(test), [&](std::uint32_t unit) { covered.set(test, group_of[unit]); });
  }
  version.units = std::move(groups);
  version.covered = std::move(covered);
  renumber(version.faults.units, group_of);
  renumber(version.faults.candidates, group_of);
}

void set_failing_digit(Version& version, int digit) {
  if (version.failing_digit.value_or(digit) == digit) return;
  for (std::uint8_t& failed : version.failed) failed ^= 1;
  version.failing_digit = digit;
}

void note_repeated_tests(Version& version) {
  std::erase_if(version.notes, [](const Note& note) { return note.concern == Concern::repeated_test_names; });
  std::vector<std::pair<std::uint64_t, std::size_t>> hashes(version.tests.size());
  for (std::size_t test = 0; test < hashes.size(); ++test) hashes[test] = {hash_bytes(version.tests[test]), test};
  std::ranges::sort(hashes);
  const auto twin = std::ranges::adjacent_find(hashes, [&](const auto& a, const auto& b) {
    return a.first == b.first && version.tests[a.second] == version.tests[b.second];
  });
  if (twin != hashes.end()) version.note(Concern::repeated_test_names, quote(version.tests[twin->second]));
}

}  // namespace doric
