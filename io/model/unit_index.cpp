#include "io/model/unit_index.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/model/reshape.hpp"
#include "io/names/java_method.hpp"
#include "io/names/path_index.hpp"

namespace doric {
namespace {

bool all_matched(std::span<const NamedUnits> wanted) {
  return std::ranges::none_of(wanted, [](const NamedUnits& name) { return name.units.empty(); });
}

// The last three characters of a name, cut down to twelve bits.
std::size_t ending_of(std::string_view name) {
  const auto nibble = [&](std::size_t back) { return name.size() < back ? 0U : name[name.size() - back] & 15U; };
  return nibble(3) << 8 | nibble(2) << 4 | nibble(1);
}

// Finds the names on a line whose paths end like a given one, whichever of the two is the longer.
class LineIndex {
 public:
  explicit LineIndex(std::span<NamedUnits> wanted) {
    for (NamedUnits& name : wanted) {
      if (name.line == 0 || !name.units.empty()) continue;
      lines_.insert(name.line);
      by_path_.emplace(hash_bytes(name.path, name.line), &name);
      for (std::string_view rest = name.path; take_until(rest, '/'), !rest.empty();)
        by_ending_.emplace(hash_bytes(rest, name.line), &name);
    }
  }

  const std::unordered_set<std::uint32_t>& lines() const { return lines_; }

  void add(const Location& location, std::uint32_t line, std::uint32_t unit, bool only_first) {
    const auto visit = [&](const auto& index, std::string_view path) {
      for (auto [entry, end] = index.equal_range(hash_bytes(path, line)); entry != end; ++entry) {
        NamedUnits& name = *entry->second;
        if (name.line == line && name.is_in_file_of(location) && (!only_first || name.units.empty()))
          name.units.push_back(unit);
      }
    };
    visit(by_ending_, location.path);
    for (std::string_view rest = location.path; !rest.empty(); take_until(rest, '/')) visit(by_path_, rest);
  }

 private:
  std::unordered_set<std::uint32_t> lines_;
  std::unordered_multimap<std::uint64_t, NamedUnits*> by_path_;
  std::unordered_multimap<std::uint64_t, NamedUnits*> by_ending_;
};

void match_names(const Names& units, std::span<NamedUnits> wanted) {
  std::unordered_multimap<std::string_view, NamedUnits*> by_name;
  for (NamedUnits& name : wanted) {
    if (name.units.empty() && !name.is_only_line) by_name.emplace(name.text, &name);
  }
  for (std::uint32_t unit = 0; !by_name.empty() && unit < units.size(); ++unit) {
    for (auto [entry, end] = by_name.equal_range(units[unit]); entry != end; ++entry)
      entry->second->units.push_back(unit);
  }
}

void match_lines(const Names& units, std::span<NamedUnits> wanted) {
  LineIndex index(wanted);
  if (index.lines().empty()) return;
  // For a short list of faults, nearly every unit is skipped on the ending of its name alone.
  std::bitset<4096> endings;
  if (units.size() > 0 && !units[0].ends_with(fmt::format("{}", trailing_line(units[0])))) endings.set();
  for (const std::uint32_t line : index.lines()) {
    const std::size_t step = line < 10 ? 16 : line < 100 ? 256 : endings.size();
    for (std::size_t ending = ending_of(std::to_string(line)); ending < endings.size(); ending += step)
      endings.set(ending);
  }
  for (std::uint32_t unit = 0, count = static_cast<std::uint32_t>(units.size()); unit < count; ++unit) {
    if (!endings[ending_of(units[unit])]) continue;
    if (const std::uint32_t line = trailing_line(units[unit]); index.lines().contains(line))
      index.add(locate(units[unit]), line, unit, false);
  }
}

// A unit that is named with a range, as in `cart.c:add:10-20`, holds each of its lines. Of several, the shortest wins.
void match_ranges(const Names& units, std::span<NamedUnits> wanted) {
  std::multimap<std::uint32_t, std::pair<NamedUnits*, std::uint32_t>> open;  // each with its unit's number of lines
  for (NamedUnits& name : wanted) {
    if (name.line != 0 && name.units.empty()) open.emplace(name.line, std::pair(&name, UINT32_MAX));
  }
  for (std::uint32_t unit = 0; !open.empty() && unit < units.size(); ++unit) {
    const std::size_t last_mark = units[unit].find_last_not_of("0123456789L");
    if (last_mark == std::string_view::npos || units[unit][last_mark] != '-') continue;
    const Location location = locate(units[unit]);
    for (auto entry = open.lower_bound(location.line); entry != open.end() && entry->first <= location.last_line;
         ++entry) {
      auto& [name, size] = entry->second;
      if (location.last_line - location.line >= size || !name->is_in_file_of(location)) continue;
      name->units = {unit};
      size = location.last_line - location.line;
    }
  }
}

void match_continuation_lines(const Version& version, std::span<NamedUnits> wanted) {
  if (version.continuation_lines.empty()) return;
  LineIndex index(wanted);
  for (const auto [unit, line] : version.continuation_lines) {
    if (index.lines().contains(line)) index.add(locate(version.units[unit]), line, unit, true);
  }
}

// `methods` has each unit's method. A name without parameters matches every overload. With `compiled`, the methods are
// all those of a program, as its bytecode has them.
void match_java_methods(const Names& methods, bool compiled, std::span<NamedUnits> wanted) {
  struct Overload {
    JavaMethod method;
    std::vector<std::uint32_t> units;
  };
  std::unordered_map<std::string, std::vector<Overload>> by_name;
  std::vector<std::uint32_t>* latest = nullptr;
  for (std::uint32_t unit = 0; unit < methods.size(); ++unit) {
    if (unit == 0 || methods[unit] != methods[unit - 1]) {
      auto method = parse_java_method(methods[unit]);
      latest = method ? &by_name[method->name].emplace_back(Overload{*method, {}}).units : nullptr;
    }
    if (latest != nullptr) latest->push_back(unit);
  }
  for (NamedUnits& name : wanted) {
    const auto method = name.units.empty() && name.line == 0 ? parse_java_method(name.text) : std::nullopt;
    const auto found = method ? by_name.find(method->name) : by_name.end();
    for (const bool erased : {false, true}) {
      if (found == by_name.end() || !name.units.empty()) break;
      for (const auto& [other, units] : found->second) {
        const bool fits = erased ? method->compiles_to(other, !compiled) || other.compiles_to(*method, true)
                                 : !method->parameters || !other.parameters || method->parameters == other.parameters;
        if (fits) name.units.insert(name.units.end(), units.begin(), units.end());
      }
    }
  }
}

void match_methods(const Version& version, std::span<NamedUnits> wanted) {
  if (all_matched(wanted)) return;
  Names methods = version.functions;
  if (methods.size() == 0) {
    // A unit that has no line is a method itself, if it is anything.
    const Names owners = names_at_level(version, Level::method);
    for (std::size_t unit = 0; unit < owners.size(); ++unit)
      methods.add(trailing_line(version.units[unit]) == 0 ? version.units[unit] : owners[unit]);
  }
  match_names(methods, wanted);
  if (!all_matched(wanted)) match_java_methods(methods, !version.failed.empty(), wanted);
}

// A file matches by its trailing parts, and a class stands for its file.
void match_files(const Names& units, std::span<NamedUnits> wanted) {
  const auto is_open = [](const NamedUnits& name) {
    return name.units.empty() && name.line == 0 && !name.path.empty();
  };
  if (std::ranges::none_of(wanted, is_open)) return;
  PathIndex files;
  std::vector<std::vector<std::pair<std::uint32_t, bool>>> units_of_file;  // each with whether it is a class
  for (std::uint32_t unit = 0; unit < units.size(); ++unit) {
    const Location location = trailing_line(units[unit]) == 0 ? locate(units[unit]) : Location();
    if (location.path.empty() || !location.method.empty()) continue;
    const std::uint32_t file = files.add(location.path);
    units_of_file.resize(files.size());
    units_of_file[file].emplace_back(unit, location.java);
  }
  for (NamedUnits& name : wanted) {
    const Location location = files.size() > 0 && is_open(name) ? locate(name.text) : Location();
    const auto file = location.method.empty() ? files.best_match(location.path) : std::nullopt;
    if (!file) continue;
    for (const auto& [unit, is_class] : units_of_file[*file]) {
      if (!is_class || !location.java) name.units.push_back(unit);
    }
  }
}

}  // namespace

bool NamedUnits::is_in_file_of(const Location& location) const {
  return location.java && from_source_root ? location.path == path : paths_match(location.path, path);
}

void add_named_units(std::string_view text, std::vector<NamedUnits>& names, std::size_t limit) {
  const Location location = locate(text);
  if (names.size() + (location.last_line - location.line) >= limit)
    throw Error(fmt::format("past the limit of {} units in one list, at {}", limit, quote(text)));
  if (location.last_line == location.line) return names.push_back({std::string(text), location.path, location.line});
  for (std::uint64_t line = location.line; line <= location.last_line; ++line)
    names.push_back({fmt::format("{}:{}", without_line(text), line), location.path, static_cast<std::uint32_t>(line)});
}

void UnitIndex::match(std::span<NamedUnits> wanted) const {
  const bool is_joined = !version_.unit_of_part.empty();
  const Names& finest = is_joined ? version_.parts : version_.units;
  match_names(finest, wanted);
  match_lines(finest, wanted);
  match_ranges(finest, wanted);
  for (NamedUnits& name : wanted.first(is_joined ? wanted.size() : 0)) {
    for (std::uint32_t& unit : name.units) unit = version_.unit_of_part[unit];
  }
  match_continuation_lines(version_, wanted);
  if (std::ranges::all_of(wanted, [](const NamedUnits& name) { return !name.units.empty() || name.is_only_line; }))
    return;
  if (is_joined) match_names(version_.units, wanted);
  const Names coarser = level_ == Level::as_written ? Names() : names_at_level(version_, level_);
  match_names(coarser, wanted);
  match_methods(version_, wanted);
  match_files(coarser.size() > 0 ? coarser : version_.units, wanted);
}

std::vector<std::vector<std::uint32_t>> UnitIndex::find(std::span<const std::string> names) const {
  // Each distinct name is looked up once, however often it is repeated.
  std::unordered_map<std::string_view, std::pair<std::size_t, std::size_t>> places;
  std::vector<NamedUnits> wanted;
  for (const std::string& name : names) {
    const auto [place, is_new] = places.try_emplace(name, wanted.size(), 0);
    if (!is_new) continue;
    // A unit may itself be named like a range.
    wanted.push_back({name, ""});
    place->second.second = wanted.size();
  }
  match_names(version_.unit_of_part.empty() ? version_.units : version_.parts, wanted);
  std::vector<NamedUnits> parsed;
  for (const NamedUnits& name : wanted) {
    if (!name.units.empty()) continue;
    auto& [first, end] = places[name.text];
    first = wanted.size() + parsed.size();
    add_named_units(name.text, parsed, limits::ranking_entries);
    end = wanted.size() + parsed.size();
  }
  match(parsed);

  std::vector<std::vector<std::uint32_t>> units(names.size());
  for (std::size_t index = 0; index < names.size(); ++index) {
    for (auto [place, end] = places[names[index]]; place < end; ++place) {
      const bool is_exact = place < wanted.size();
      for (const std::uint32_t unit : is_exact ? wanted[place].units : parsed[place - wanted.size()].units)
        units[index].push_back(is_exact && !version_.unit_of_part.empty() ? version_.unit_of_part[unit] : unit);
    }
  }
  return units;
}

}  // namespace doric
