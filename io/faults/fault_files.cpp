#include "io/faults/fault_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bitset>
#include <map>
#include <unordered_map>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/faults/location.hpp"
#include "io/limits.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

// One row of a fault file, with the units found for it.
struct Wanted {
  std::string text;
  std::string path;
  std::uint32_t line = 0;
  bool from_source_root = false;
  std::vector<std::uint32_t> units = {};
};

// The last three characters of a name, cut down to twelve bits.
std::size_t ending_of(std::string_view name) {
  const auto nibble = [&](std::size_t back) { return name.size() < back ? 0U : name[name.size() - back] & 15U; };
  return nibble(3) << 8 | nibble(2) << 4 | nibble(1);
}

void match_lines(const Names& units, std::vector<Wanted>& rows) {
  // Nearly every unit is passed over on its ending alone.
  std::bitset<4096> endings;
  std::multimap<std::uint32_t, Wanted*> by_line;
  for (Wanted& row : rows) {
    if (row.line == 0 || !row.units.empty()) continue;
    by_line.emplace(row.line, &row);
    const std::size_t step = row.line < 10 ? 16 : row.line < 100 ? 256 : endings.size();
    for (std::size_t ending = ending_of(std::to_string(row.line)); ending < endings.size(); ending += step)
      endings.set(ending);
  }
  if (by_line.empty()) return;
  for (std::uint32_t unit = 0, count = static_cast<std::uint32_t>(units.size()); unit < count; ++unit) {
    if (!endings[ending_of(units[unit])]) continue;
    const std::uint32_t line = trailing_line(units[unit]);
    if (!by_line.contains(line)) continue;
    const Location location = locate(units[unit]);
    for (auto [entry, end] = by_line.equal_range(line); entry != end; ++entry) {
      Wanted& row = *entry->second;
      const bool exact = location.java && row.from_source_root;
      if (exact ? location.path == row.path : paths_match(location.path, row.path)) row.units.push_back(unit);
    }
  }
}

void match_names(const Names& units, std::vector<Wanted>& rows) {
  std::unordered_map<std::string_view, Wanted*> by_name;
  for (Wanted& row : rows) by_name.emplace(row.text, &row);
  for (std::uint32_t unit = 0; unit < units.size(); ++unit) {
    if (const auto found = by_name.find(units[unit]); found != by_name.end()) found->second->units.push_back(unit);
  }
}

Wanted plain_row(std::string_view text) {
  Location location = locate(text);
  return {std::string(text), std::move(location.path), location.line};
}

// `path#line`, and then anything after another '#'.
std::optional<Wanted> defects4j_row(std::string_view text) {
  std::string path = to_utf8(trim(take_until(text, '#')));
  const auto line = parse_number<std::uint32_t>(trim(take_until(text, '#')));
  if (path.empty() || !line) return std::nullopt;
  std::ranges::replace(path, '\\', '/');
  return Wanted{fmt::format("{}#{}", path, *line), path, *line, true};
}

std::vector<Wanted> read_defects4j(const File& file, bool pairs) {
  std::vector<Wanted> rows;
  TextStream stream(file);
  while (const auto line = stream.next_line()) {
    std::string_view text = trim(*line);
    if (text.empty()) continue;
    if (pairs) text = text.substr(std::min(text.find_first_of(",;\t"), text.size() - 1) + 1);
    const auto row = defects4j_row(pairs ? unquote(text) : text);
    if (!row)
      stream.fail(
          fmt::format("expected {}, but found {}", pairs ? "path#line,path#line" : "path#line#text", quote(*line)));
    if (rows.size() == limits::units) stream.fail("more fault lines than the limit on units");
    rows.push_back(*row);
  }
  return rows;
}

std::vector<Wanted> read_plain(const File& file) {
  std::vector<Wanted> rows;
  TextStream stream(file);
  while (const auto line = stream.next_line()) {
    const std::string_view text = unquote(*line);
    if (rows.size() == limits::units) stream.fail("more fault lines than the limit on units");
    if (!text.empty() && !text.starts_with('#')) rows.push_back(plain_row(to_utf8(text)));
  }
  std::ranges::stable_sort(rows, {}, &Wanted::text);
  rows.erase(std::ranges::unique(rows, {}, &Wanted::text).begin(), rows.end());
  return rows;
}

// A Defects4J file keeps its meaning under another name.
bool is_defects4j(const File& file) {
  if (file.plain_name().ends_with(".buggy.lines")) return true;
  const std::string head = read_head(file);
  std::string_view rest = trim(head);
  const std::string_view first = take_until(rest, '\n');
  return std::ranges::count(first, '#') >= 2 && defects4j_row(first);
}

std::vector<std::uint32_t> all_units(std::span<const Wanted> rows) {
  std::vector<std::uint32_t> units;
  for (const Wanted& row : rows) units.insert(units.end(), row.units.begin(), row.units.end());
  std::ranges::sort(units);
  units.erase(std::ranges::unique(units).begin(), units.end());
  return units;
}

}  // namespace

void apply_fault_files(const FaultFiles& files, Version& version) {
  const bool one_bug = is_defects4j(files.list);
  std::vector<Wanted> rows = one_bug ? read_defects4j(files.list, false) : read_plain(files.list);
  const std::size_t listed = rows.size();
  if (one_bug && files.candidates) std::ranges::move(read_defects4j(*files.candidates, true), std::back_inserter(rows));
  if (!one_bug) match_names(version.units, rows);
  match_lines(version.units, rows);

  const auto faults = std::span(rows).first(listed);
  version.faults = {static_cast<std::uint32_t>(one_bug ? std::min<std::size_t>(listed, 1) : listed), all_units(faults),
                    all_units(std::span(rows).subspan(listed))};
  std::erase_if(version.notes, [](const Note& note) { return note.concern == Concern::unmatched_fault_lines; });
  std::vector<std::string> unmatched;
  std::size_t count = 0;
  for (const Wanted& row : faults) {
    if (row.units.empty() && ++count <= 3) unmatched.push_back(quote(row.text));
  }
  if (count > 3) unmatched.push_back(fmt::format("and {} more", count - 3));
  if (count > 0) version.note(Concern::unmatched_fault_lines, join(unmatched, ", "));
}

std::vector<std::uint32_t> find_units(const Names& units, std::string_view name) {
  std::vector<Wanted> rows{plain_row(name)};
  match_names(units, rows);
  match_lines(units, rows);
  return rows[0].units;
}

}  // namespace doric
