#include "io/model/unit_matching.hpp"

#include <algorithm>
#include <bitset>
#include <unordered_map>
#include <unordered_set>

#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/model/reshape.hpp"
#include "io/names/java_method.hpp"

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

}  // namespace

NamedUnits NamedUnits::of(std::string_view text) {
  Location location = locate(text);
  return {std::string(text), std::move(location.path), location.line};
}

bool NamedUnits::is_in_file_of(const Location& location) const {
  return location.java && from_source_root ? location.path == path : paths_match(location.path, path);
}

void match_names(const Names& units, std::span<NamedUnits> wanted) {
  std::unordered_multimap<std::string_view, NamedUnits*> by_name;
  for (NamedUnits& name : wanted) {
    if (name.units.empty()) by_name.emplace(name.text, &name);
  }
  for (std::uint32_t unit = 0; !by_name.empty() && unit < units.size(); ++unit) {
    for (auto [entry, end] = by_name.equal_range(units[unit]); entry != end; ++entry)
      entry->second->units.push_back(unit);
  }
}

void match_lines(const Names& units, std::span<NamedUnits> wanted) {
  LineIndex index(wanted);
  if (index.lines().empty()) return;
  // For a short list of faults, nearly every unit is passed over on the ending of its name alone.
  std::bitset<4096> endings;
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

void match_continuation_lines(const Version& version, std::span<NamedUnits> wanted) {
  if (version.continuation_lines.empty()) return;
  LineIndex index(wanted);
  for (const auto [unit, line] : version.continuation_lines) {
    if (index.lines().contains(line)) index.add(locate(version.units[unit]), line, unit, true);
  }
}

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
      if (found == by_name.end() || !name.units.empty() || (erased && !compiled)) break;
      for (const auto& [other, units] : found->second) {
        const bool fits = erased ? method->compiles_to(other)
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

std::vector<std::uint32_t> find_units(const Names& units, std::string_view name) {
  NamedUnits wanted = NamedUnits::of(name);
  match_names(units, {&wanted, 1});
  match_lines(units, {&wanted, 1});
  return wanted.units;
}

std::vector<std::vector<std::uint32_t>> find_units(const Version& version, std::span<const std::string> names) {
  // Each distinct name is looked up once, however often it is repeated.
  std::unordered_map<std::string_view, std::size_t> places;
  std::vector<NamedUnits> wanted;
  for (const std::string& name : names) {
    if (places.emplace(name, wanted.size()).second) wanted.push_back({name, ""});
  }
  const bool joined = !version.unit_of_part.empty();
  match_names(joined ? version.parts : version.units, wanted);
  for (NamedUnits& name : wanted) {
    if (name.units.empty()) name = NamedUnits::of(name.text);
  }
  match_lines(joined ? version.parts : version.units, wanted);
  for (NamedUnits& name : wanted) {
    for (std::uint32_t& unit : name.units) unit = joined ? version.unit_of_part[unit] : unit;
  }
  if (joined) match_names(version.units, wanted);
  match_continuation_lines(version, wanted);
  match_methods(version, wanted);
  std::vector<std::vector<std::uint32_t>> units;
  units.reserve(names.size());
  for (const std::string& name : names) units.push_back(wanted[places[name]].units);
  return units;
}

}  // namespace doric
