#include "io/model/reshape.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>
#include <set>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/names/location.hpp"
#include "kernels/columns.hpp"
#include "kernels/cpu/numbering.hpp"

namespace doric {
namespace {

constexpr std::uint32_t dropped = Faults::nowhere;

// Under Level::line, it is the path alone. It is empty if the unit's name does not carry the level.
std::string group_name(std::string_view unit, Level level) {
  const Location location = locate(unit);
  return level == Level::method       ? std::string(location.method)
         : level == Level::class_name ? std::string(location.class_name)
                                      : location.path;
}

[[noreturn]] void refuse_level(const Version& version, std::string_view unit, Level level) {
  const bool has_remedy = level == Level::method && version.read_summary.has_traced_lines;
  throw Error(fmt::format(
      "--level {0} needs unit names that carry their {0}, and {1} does not{2}",
      level_names[static_cast<std::size_t>(level)], quote(unit),
      has_remedy ? "; the report of 'coverage json --show-contexts' has the functions, from coverage.py 7.6 on" : ""));
}

// The name without its line. Neighbours nearly always share it, and then their group too.
std::string_view before_line(std::string_view name) {
  const std::size_t end = name.find_last_not_of("0123456789");
  const bool has_line = end != std::string_view::npos && (name[end] == ':' || name[end] == '#') &&
                        end + 1 < name.size() && end + 10 > name.size() && name[end + 1] != '0';
  return has_line ? name.substr(0, end + 1) : name;
}

// Column c becomes part of column new_of[c], unless that is `dropped`.
void join_columns(Version& version, const std::vector<std::uint32_t>& new_of, Names names) {
  // Neighbours that go to one column, within one word.
  struct Run {
    std::uint64_t mask;
    std::uint32_t column;
  };
  std::vector<Run> runs;
  std::vector<std::uint32_t> run_of(new_of.size());
  for (std::size_t unit = 0; unit < new_of.size(); ++unit) {
    if (unit % 64 == 0 || new_of[unit] != new_of[unit - 1]) runs.push_back({0, new_of[unit]});
    runs.back().mask |= std::uint64_t{1} << (unit % 64);
    run_of[unit] = static_cast<std::uint32_t>(runs.size() - 1);
  }
  BitMatrix covered(version.covered.rows(), names.size());
  for (std::size_t test = 0; test < covered.rows(); ++test) {
    const std::span<const std::uint64_t> row = version.covered.row(test);
    for (std::size_t word = 0; word < row.size(); ++word) {
      for (std::uint64_t rest = row[word]; rest != 0;) {
        const Run& run = runs[run_of[word * 64 + lowest_bit(rest)]];
        rest &= ~run.mask;
        if (run.column != dropped) covered.set(test, run.column);
      }
    }
  }
  std::vector<std::uint8_t> lengths(version.line_lengths.empty() ? 0 : names.size());
  for (std::size_t unit = 0; unit < version.line_lengths.size(); ++unit) {
    if (new_of[unit] != dropped) lengths[new_of[unit]] = version.line_lengths[unit];
  }
  version.line_lengths = std::move(lengths);
  std::vector<std::uint8_t> changed(version.changed.empty() ? 0 : names.size());
  for (std::size_t unit = 0; unit < version.changed.size(); ++unit) {
    if (new_of[unit] != dropped) changed[new_of[unit]] |= version.changed[unit];
  }
  version.changed = std::move(changed);
  version.units = std::move(names);
  version.covered = std::move(covered);
  version.faults = version.faults.renumbered([&](std::uint32_t unit) { return new_of[unit]; });
  for (ContinuationLine& further : version.continuation_lines) further.unit = new_of[further.unit];
  std::erase_if(version.continuation_lines, [](const ContinuationLine& further) { return further.unit == dropped; });
}

Names select(const Names& names, const std::vector<bool>& kept) {
  Names selected;
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (kept[index]) selected.add(names[index]);
  }
  return selected;
}

// The first of the listed names that an earlier one repeats.
std::optional<std::string_view> find_repeat(const Names& names, const std::vector<std::uint32_t>& listed) {
  std::vector<std::uint64_t> hashes(listed.size());
  std::ranges::transform(listed, hashes.begin(), [&](std::uint32_t index) { return hash_bytes(names[index]); });
  Numbering numbering;
  numbering.reset(2 * listed.size());
  for (std::size_t place = 0; place < listed.size(); ++place) {
    const std::string_view name = names[listed[place]];
    const auto is_same = [&](std::uint32_t known) {
      return hashes[known] == hashes[place] && names[listed[known]] == name;
    };
    if (numbering.number(hashes[place], is_same) != place) return name;
  }
  return std::nullopt;
}

}  // namespace

NameFilter::NameFilter(const std::string& pattern, std::string_view option)
    : expression_(std::make_shared<re2::RE2>(pattern, re2::RE2::Quiet)) {
  if (!expression_->ok()) throw Error(fmt::format("{} is not a regular expression: {}", option, expression_->error()));
}

std::vector<bool> NameFilter::unmatched(const Names& names) const {
  std::vector<bool> kept(names.size());
  for (std::size_t index = 0; index < kept.size(); ++index)
    kept[index] = !re2::RE2::PartialMatch(names[index], *expression_);
  return kept;
}

void NameFilter::drop_tests(Version& version) const {
  if (version.tests.size() == 0) return version.note(WarningKind::unnamed_tests, "");
  std::erase_if(version.failures,
                [&](const Failure& failure) { return re2::RE2::PartialMatch(failure.test, *expression_); });
  const std::vector<bool> kept = unmatched(version.tests);
  std::size_t failing = 0;
  std::string_view first;
  for (std::size_t test = 0; test < kept.size(); ++test) {
    if (!kept[test] && version.failed[test] != 0 && failing++ == 0) first = version.tests[test];
  }
  if (failing > 0)
    version.read_summary.assume(fmt::format("{} excluded, such as {}", counted(failing, "failing test"), quote(first)));
  keep_tests(version, kept);
}

void NameFilter::drop_units(Version& version) const {
  const std::vector<bool> kept = unmatched(version.units);
  const auto count = static_cast<std::size_t>(std::ranges::count(kept, true));
  if (count == kept.size()) return;
  if (count == 0) throw Error("--exclude-units leaves no unit; the first is " + quote(version.units[0]));
  for (const std::uint32_t unit : version.faults.units) {
    if (!kept[unit]) version.note(WarningKind::excluded_faults, quote(version.units[unit]));
  }
  keep_units(version, kept);
}

void keep_units(Version& version, const std::vector<bool>& kept) {
  std::vector<std::uint32_t> new_of(kept.size());
  std::uint32_t count = 0;
  for (std::size_t unit = 0; unit < kept.size(); ++unit) new_of[unit] = kept[unit] ? count++ : dropped;
  version.read_summary.units_left_out += kept.size() - count;
  version.functions = select(version.functions, kept);
  join_columns(version, new_of, select(version.units, kept));
}

Reshaper::Reshaper(const std::string& exclude_tests, const std::string& exclude_units, Level level, bool keep_unjoined)
    : level_(level), keep_unjoined_(keep_unjoined) {
  if (!exclude_tests.empty()) test_filter_.emplace(exclude_tests, "--exclude-tests");
  if (!exclude_units.empty()) unit_filter_.emplace(exclude_units, "--exclude-units");
}

void Reshaper::apply(Version& version, const std::string& path) const {
  if (test_filter_) test_filter_->drop_tests(version);
  try {
    if (unit_filter_) unit_filter_->drop_units(version);
    if (keep_unjoined_) version.unjoined = std::make_shared<const Version>(version);
    raise_level(version, level_);
  } catch (const Error& error) {
    throw InputError(path, 0, error.what());
  }
  note_repeated_names(version);
}

void keep_tests(Version& version, const std::vector<bool>& kept) {
  if (std::ranges::count(kept, false) == 0) return;
  BitMatrix covered(0, version.covered.columns());
  std::vector<std::uint8_t> failed;
  for (std::size_t test = 0; test < kept.size(); ++test) {
    if (!kept[test]) continue;
    std::ranges::copy(version.covered.row(test), covered.add_row().begin());
    if (!version.failed.empty()) failed.push_back(version.failed[test]);
  }
  version.read_summary.tests_left_out += kept.size() - covered.rows();
  std::set<std::string_view> dropped_tests;
  for (std::size_t test = 0; !version.failures.empty() && test < version.tests.size(); ++test) {
    if (!kept[test]) dropped_tests.insert(version.tests[test]);
  }
  std::erase_if(version.failures, [&](const Failure& failure) { return dropped_tests.contains(failure.test); });
  version.tests = select(version.tests, kept);
  version.covered = std::move(covered);
  version.failed = std::move(failed);
}

Names names_at_level(const Version& version, Level level) {
  Names names;
  std::string_view previous;
  std::string owner;
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) {
    const std::string_view shared = before_line(version.units[unit]);
    if (std::exchange(previous, shared) != shared) owner = group_name(version.units[unit], level);
    names.add(owner);
  }
  return names;
}

std::string name_at_level(std::string_view name, Level level) {
  const std::string coarser = is_coarser_than_lines(level) ? group_name(name, level) : "";
  return coarser.empty() ? std::string(name) : coarser;
}

void raise_unmatched_faults(Version& version, Level level) {
  std::set<std::string> seen;
  for (const bool candidates : {false, true}) {
    std::vector<std::string>& names = candidates ? version.unmatched_candidates : version.unmatched_faults;
    if (names.empty()) continue;
    for (const std::uint32_t unit : version.faults.counted(candidates)) seen.emplace(version.units[unit]);
    for (std::string& name : names) name = name_at_level(name, level);
    std::erase_if(names, [&](const std::string& name) { return !seen.insert(name).second; });
  }
}

bool has_lines(const Names& units) {
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    if (trailing_line(units[unit]) != 0) return true;
  }
  return false;
}

void raise_level(Version& version, Level level) {
  if (level == Level::as_written) return;
  // Names that say nothing of their place may be lines, but those of methods and files are not.
  if (level == Level::line && version.units.size() > 0 && !has_lines(version.units) &&
      !locate(version.units[0]).path.empty())
    refuse_level(version, version.units[0], level);
  const bool by_function = level == Level::method && version.functions.size() != 0;
  Names groups;
  Numbering numbering;
  numbering.reset(version.units.size());
  const auto number = [&](std::string_view name) {
    const std::uint32_t group =
        numbering.number(hash_bytes(name), [&](std::uint32_t known) { return groups[known] == name; });
    if (group == groups.size()) groups.add(name);
    return group;
  };
  std::vector<std::uint32_t> group_of(version.units.size());
  std::string_view previous;
  std::string owner;
  std::string place;
  for (std::size_t unit = 0; unit < group_of.size(); ++unit) {
    const std::string_view name = by_function ? version.functions[unit] : version.units[unit];
    const std::string_view shared = by_function ? name : before_line(name);
    const bool changed = std::exchange(previous, shared) != shared || unit == 0;
    if (changed) owner = by_function ? std::string(name) : group_name(name, level);
    if (level != Level::line) {
      if (owner.empty() && !by_function) refuse_level(version, name, level);
      group_of[unit] = changed ? number(owner) : group_of[unit - 1];
    } else if (const std::uint32_t line = trailing_line(name); line == 0 || owner.empty()) {
      group_of[unit] = number(name);
    } else {
      group_of[unit] = number(((place = owner) += ':') += fmt::format_int(line).c_str());
    }
  }
  version.functions = {};
  if (level != Level::line) {
    version.continuation_lines.clear();
    version.line_lengths.clear();
  }
  version.parts = std::move(version.units);
  join_columns(version, group_of, std::move(groups));
  version.unit_of_part = std::move(group_of);
  raise_unmatched_faults(version, level);
}

void set_failing_digit(Version& version, int digit) {
  if (version.failing_digit.value_or(digit) == digit) return;
  for (std::uint8_t& failed : version.failed) failed ^= 1;
  version.failing_digit = digit;
}

void note_repeated_names(Version& version) { note_repeated_names(version, list_bits(version.suspect_mask())); }

void note_repeated_names(Version& version, const std::vector<std::uint32_t>& suspects) {
  std::erase_if(version.notes, [](const InputWarning& note) {
    return note.kind == WarningKind::repeated_test_names || note.kind == WarningKind::repeated_unit_names;
  });
  std::vector<std::uint32_t> tests(version.tests.size());
  std::iota(tests.begin(), tests.end(), 0);
  if (const auto name = find_repeat(version.tests, tests)) version.note(WarningKind::repeated_test_names, quote(*name));
  if (const auto name = find_repeat(version.units, suspects))
    version.note(WarningKind::repeated_unit_names, quote(*name));
}

}  // namespace doric
