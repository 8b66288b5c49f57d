#include "io/faults/fault_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <map>
#include <unordered_map>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/model/location.hpp"
#include "io/text/text_stream.hpp"
#include "io/text/csv.hpp"

namespace doric {
namespace {

// One row of a fault file, with the units found for it.
struct FaultRow {
  std::string text;
  std::string path;
  std::uint32_t line = 0;
  bool from_source_root = false;
  std::vector<std::uint32_t> units = {};

  bool is_in_file_of(const Location& location) const {
    return location.java && from_source_root ? location.path == path : paths_match(location.path, path);
  }
};

// The last three characters of a name, cut down to twelve bits.
std::size_t ending_of(std::string_view name) {
  const auto nibble = [&](std::size_t back) { return name.size() < back ? 0U : name[name.size() - back] & 15U; };
  return nibble(3) << 8 | nibble(2) << 4 | nibble(1);
}

void match_lines(const Names& units, std::vector<FaultRow>& rows) {
  // Nearly every unit is passed over on its ending alone.
  std::bitset<4096> endings;
  std::multimap<std::uint32_t, FaultRow*> by_line;
  for (FaultRow& row : rows) {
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
      FaultRow& row = *entry->second;
      if (row.is_in_file_of(location)) row.units.push_back(unit);
    }
  }
}

void match_continuation_lines(const Version& version, std::vector<FaultRow>& rows) {
  std::multimap<std::uint32_t, std::uint32_t> by_line;
  for (const auto [unit, line] : version.continuation_lines) by_line.emplace(line, unit);
  for (FaultRow& row : rows) {
    for (auto [entry, end] = by_line.equal_range(row.line); entry != end && row.units.empty(); ++entry) {
      if (row.is_in_file_of(locate(version.units[entry->second]))) row.units.push_back(entry->second);
    }
  }
}

// Returns how many rows found a unit.
std::size_t lift_lines(const Names& units, std::vector<FaultRow>& rows) {
  // By the name of the file, which any match shares.
  const auto file_name = [](const std::string& path) { return path.substr(path.rfind('/') + 1); };
  std::multimap<std::string, std::pair<FaultRow*, std::uint32_t>> open;
  for (FaultRow& row : rows) {
    if (row.units.empty()) open.emplace(file_name(row.path), std::pair(&row, 0));
  }
  for (std::uint32_t unit = 0; !open.empty() && unit < units.size(); ++unit) {
    const Location location = locate(units[unit]);
    for (auto [entry, end] = open.equal_range(file_name(location.path)); entry != end; ++entry) {
      auto& [row, nearest] = entry->second;
      if (location.line == 0 || location.line > row->line || location.line < nearest || !row->is_in_file_of(location))
        continue;
      if (std::exchange(nearest, location.line) < location.line) row->units.clear();
      row->units.push_back(unit);
    }
  }
  return static_cast<std::size_t>(
      std::ranges::count_if(open, [](const auto& entry) { return entry.second.second != 0; }));
}

void match_names(const Names& units, std::vector<FaultRow>& rows) {
  std::unordered_map<std::string_view, FaultRow*> by_name;
  for (FaultRow& row : rows) {
    if (row.units.empty()) by_name.emplace(row.text, &row);
  }
  for (std::uint32_t unit = 0; unit < units.size(); ++unit) {
    if (const auto found = by_name.find(units[unit]); found != by_name.end()) found->second->units.push_back(unit);
  }
}

// A fault may name a method at any level, since nothing else is named so, and a class or a file at that level.
void match_groups(const Version& version, Level level, std::vector<FaultRow>& rows) {
for (const Level each : {level, Level::method}) {
if (each == Level::as_written || each == Level::line || std::ranges::none_of(rows, [](const FaultRow& row) { return row.units.empty(); })) continue;
match_names(names_at_level(version, each), rows);
}
}

// Why a fault line may match no unit, where the user can do something about it.
std::string advice_on(const FaultRow& row, const Version& version, bool may_lift) {
if (row.line == 0 || !contains(version.units.text(), File::on_disk(row.path).stem())) return "";
if (version.read_summary.has_traced_lines) return "; if the line continues a statement, keep the source beside the database, or use 'coverage json --show-contexts'";
return may_lift ? "; if the units are methods, give --lift-faults" : "";
}

FaultRow plain_row(std::string_view text) {
  Location location = locate(text);
  return {std::string(text), std::move(location.path), location.line};
}

// `path#line`, and then anything after another '#'.
std::optional<FaultRow> defects4j_row(std::string_view text) {
  std::string path = to_utf8(trim(take_until(text, '#')));
  const auto line = parse_number<std::uint32_t>(trim(take_until(text, '#')));
  if (path.empty() || !line) return std::nullopt;
  std::ranges::replace(path, '\\', '/');
  return FaultRow{fmt::format("{}#{}", path, *line), path, *line, true};
}

std::vector<FaultRow> read_defects4j(const File& file, bool pairs) {
  std::vector<FaultRow> rows;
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

std::vector<FaultRow> read_plain(const File& file) {
  std::vector<FaultRow> rows;
  TextStream stream(file);
  while (const auto line = stream.next_line()) {
    const std::string_view text = unquote(*line);
    if (rows.size() == limits::units) stream.fail("more fault lines than the limit on units");
    if (!text.empty() && !text.starts_with('#')) rows.push_back(plain_row(to_utf8(unguard(text))));
  }
  std::ranges::stable_sort(rows, {}, &FaultRow::text);
  rows.erase(std::ranges::unique(rows, {}, &FaultRow::text).begin(), rows.end());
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

std::vector<std::uint32_t> all_units(std::span<const FaultRow> rows) {
  std::vector<std::uint32_t> units;
  for (const FaultRow& row : rows) units.insert(units.end(), row.units.begin(), row.units.end());
  std::ranges::sort(units);
  units.erase(std::ranges::unique(units).begin(), units.end());
  return units;
}

}  // namespace

void apply_fault_files(const FaultFiles& files, Version& version, FaultMatching matching) {
  const bool one_bug = files.below_project || is_defects4j(files.list);
  std::vector<FaultRow> rows = one_bug ? read_defects4j(files.list, false) : read_plain(files.list);
  const std::size_t listed = rows.size();
  if (one_bug && files.candidates) std::ranges::move(read_defects4j(*files.candidates, true), std::back_inserter(rows));
  for (FaultRow& row : rows) row.from_source_root = row.from_source_root && !files.below_project;
  if (!one_bug) {
    match_names(version.units, rows);
    match_names(version.functions, rows);
  }
  match_lines(version.units, rows);
  match_continuation_lines(version, rows);
if (!one_bug) match_groups(version, matching.level, rows);
  if (const std::size_t lifted = matching.lift ? lift_lines(version.units, rows) : 0)
    version.read_summary.assume(counted(lifted, "fault line") + " lifted to the unit that starts above");

  const auto faults = std::span(rows).first(listed);
  std::vector<Faults::UnitOfFault> members;
  for (std::uint32_t index = 0; index < listed; ++index) {
    for (const std::uint32_t unit : rows[index].units) members.push_back({unit, one_bug ? 0 : index});
  }
  version.faults =
      Faults::of(static_cast<std::uint32_t>(one_bug ? std::min<std::size_t>(listed, 1) : listed), std::move(members));
  version.faults.candidates = all_units(std::span(rows).subspan(listed));
  version.read_summary.faults_from = files.list.path();
  std::erase_if(version.notes, [](const InputWarning& note) {
    return note.kind == WarningKind::unmatched_fault_lines || note.kind == WarningKind::no_fault_line_matches;
  });
  std::vector<std::string> unmatched;
  std::size_t count = 0;
  for (const FaultRow& row : faults) {
    if (row.units.empty() && ++count <= 3) unmatched.push_back(quote(row.text));
  }
  if (count > 3) unmatched.push_back(fmt::format("and {} more", count - 3));
  if (count > 0)
    version.note(count == listed ? WarningKind::no_fault_line_matches : WarningKind::unmatched_fault_lines,
                 join(unmatched, ", ") + (count == listed ? advice_on(faults[0], version, !matching.lift) : ""));
}

std::map<std::string, FaultFiles> split_fault_positions(const File& file) {
  std::map<std::string, std::string> texts;
  TextStream stream(file);
  std::size_t lines = 0;
  while (const auto raw = stream.next_line()) {
    if (trim(*raw).empty() || raw->starts_with('#')) continue;
    const std::vector<std::string_view> fields = split(unquote(*raw), '@');
    const bool fits = fields.size() >= 3 && fields.size() % 2 == 1 && !fields[2].empty() &&
                      fields[2].find_first_not_of("0123456789,- ") == std::string_view::npos;
    if (!fits && texts.empty()) return {};
    if (!fits) stream.fail("expected BUG@path@lines, but found " + quote(*raw));
    for (std::size_t field = 1; field < fields.size(); field += 2) {
      for (std::string_view range : split(fields[field + 1], ',')) {
        const auto first = parse_number<std::uint32_t>(trim(take_until(range, '-')));
        const auto last = range.empty() ? first : parse_number<std::uint32_t>(trim(range));
        if (!first || !last || *last < *first)
          stream.fail("expected lines as in 12,15-17, but found " + quote(fields[field + 1]));
        lines += (*last - *first + std::size_t{1}) * (8 + fields[field].size());
        if (lines > limits::line_bytes) stream.fail("its lines are past the limit of 64 MiB, when written out");
        for (std::uint64_t line = *first; line <= *last; ++line)
          texts[std::string(fields[0])] += fmt::format("{}#{}\n", fields[field], line);
      }
    }
  }
  std::map<std::string, FaultFiles> bugs;
  for (const auto& [bug, text] : texts)
    bugs.emplace(bug, FaultFiles{File::in_memory(file.path(), text), std::nullopt, true});
  return bugs;
}

std::vector<std::uint32_t> find_units(const Names& units, std::string_view name) {
  std::vector<FaultRow> rows{plain_row(name)};
  match_names(units, rows);
  match_lines(units, rows);
  return rows[0].units;
}

std::vector<std::vector<std::uint32_t>> find_units(const Version& version, std::span<const std::string> names) {
  std::vector<FaultRow> rows(names.size());
  for (std::size_t index = 0; index < rows.size(); ++index) rows[index].text = names[index];
  const bool joined = !version.unit_of_part.empty();
  match_names(joined ? version.parts : version.units, rows);
  for (FaultRow& row : rows) {
    if (row.units.empty()) row = plain_row(row.text);
  }
  match_lines(joined ? version.parts : version.units, rows);
  for (FaultRow& row : rows) {
    for (std::uint32_t& unit : row.units) unit = joined ? version.unit_of_part[unit] : unit;
  }
  match_names(joined ? version.units : version.functions, rows);
  match_continuation_lines(version, rows);
  std::vector<std::vector<std::uint32_t>> units(rows.size());
  std::ranges::transform(rows, units.begin(), [](FaultRow& row) { return std::move(row.units); });
  return units;
}

}  // namespace doric
