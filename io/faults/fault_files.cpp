#include "io/faults/fault_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/files/json_file.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/unit_matching.hpp"
#include "io/names/location.hpp"

namespace doric {
namespace {

// Returns how many rows found a unit.
std::size_t lift_lines(const Names& units, std::vector<NamedUnits>& rows) {
  // By the name of the file, which any match shares.
  const auto file_name = [](const std::string& path) { return path.substr(path.rfind('/') + 1); };
  std::multimap<std::string, std::pair<NamedUnits*, std::uint32_t>> open;
  for (NamedUnits& row : rows) {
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

// Methods that are named by their first lines seldom follow one another line by line, as statements do.
bool has_line_units(const Names& units) {
  const std::size_t sample = std::min<std::size_t>(units.size(), 1000);
  std::size_t consecutive = 0;
  for (std::size_t unit = 1; unit < sample; ++unit)
    consecutive += trailing_line(units[unit]) == trailing_line(units[unit - 1]) + 1 ? 1 : 0;
  return 4 * consecutive >= sample;
}

// Why a fault line may match no unit, where the user can do something about it.
std::string advice_on(const NamedUnits& row, const Version& version, bool may_lift) {
  if (row.line == 0 || !contains(version.units.text(), File::on_disk(row.path).stem())) return "";
  if (version.read_summary.has_traced_lines)
    return "; if the line continues a statement, keep the source beside the database, or use 'coverage json "
           "--show-contexts'";
  return may_lift && !has_line_units(version.units) ? "; if the units are methods, give --lift-faults" : "";
}

void check_fault_count(std::size_t count, const TextStream& stream) {
  if (count > limits::faults) stream.fail(fmt::format("past the limit of {} faults in one list", limits::faults));
}

// `path#line`, and then anything after another '#'.
std::optional<NamedUnits> defects4j_row(std::string_view text) {
  std::string path = to_utf8(trim(take_until(text, '#')));
  const auto line = parse_number<std::uint32_t>(trim(take_until(text, '#')));
  if (path.empty() || !line) return std::nullopt;
  std::ranges::replace(path, '\\', '/');
  return NamedUnits{fmt::format("{}#{}", path, *line), path, *line, true};
}

std::vector<NamedUnits> read_defects4j(const File& file, bool pairs) {
  std::vector<NamedUnits> rows;
  TextStream stream(file);
  while (const auto line = stream.next_line()) {
    std::string_view text = trim(*line);
    if (text.empty()) continue;
    if (pairs) text = text.substr(std::min(text.find_first_of(",;\t"), text.size() - 1) + 1);
    const auto row = defects4j_row(pairs ? unquote(text) : text);
    if (!row)
      stream.fail(
          fmt::format("expected {}, but found {}", pairs ? "path#line,path#line" : "path#line#text", quote(*line)));
    check_fault_count(rows.size() + 1, stream);
    rows.push_back(*row);
  }
  return rows;
}

std::vector<std::string> names_in(const JsonFile& json, simdjson::dom::element list, std::string_view near) {
  std::vector<std::string> names;
  for (const simdjson::dom::element name : json.expect<simdjson::dom::array>(list, near, "a list of faulty units"))
    names.emplace_back(json.expect<std::string_view>(name, near, "the names of faulty units"));
  return names;
}

std::vector<NamedUnits> read_plain(const File& file) {
  std::vector<NamedUnits> rows;
  if (file.extension() == ".json" && trim(read_head(file)).starts_with('[')) {
    const JsonFile json(file);
    return read_plain(fault_list(file.path(), names_in(json, json.root(), "")).list);
  }
  TextStream stream(file);
  while (const auto line = stream.next_line()) {
    const std::string_view text = unquote(*line);
    check_fault_count(rows.size() + 1, stream);
    if (!text.empty() && !text.starts_with('#')) rows.push_back(NamedUnits::of(to_utf8(unguard(text))));
  }
  std::ranges::stable_sort(rows, {}, &NamedUnits::text);
  rows.erase(std::ranges::unique(rows, {}, &NamedUnits::text).begin(), rows.end());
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

std::vector<std::uint32_t> all_units(std::span<const NamedUnits> rows) {
  std::vector<std::uint32_t> units;
  for (const NamedUnits& row : rows) units.insert(units.end(), row.units.begin(), row.units.end());
  std::ranges::sort(units);
  units.erase(std::ranges::unique(units).begin(), units.end());
  return units;
}

// The first `listed` rows are faults, and the others candidates. Each place is named once, and a line as `path:line`.
void list_unmatched(std::span<const NamedUnits> rows, std::size_t listed, bool are_lines, Version& version) {
  std::set<std::string> seen;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const NamedUnits& row = rows[index];
    if (!row.units.empty()) continue;
    const std::string name = are_lines ? fmt::format("{}:{}", row.path, row.line) : row.text;
    if (seen.insert(name).second)
      (index < listed ? version.unmatched_faults : version.unmatched_candidates).push_back(name);
  }
}

}  // namespace

void forget_faults(Version& version) {
  version.faults = {};
  version.has_fault_list = version.read_summary.lacks_unmatched_faults = false;
  version.unmatched_faults.clear();
  version.unmatched_candidates.clear();
  std::erase_if(version.notes, [](const InputWarning& note) {
    return note.kind == WarningKind::unmatched_fault_lines || note.kind == WarningKind::no_fault_line_matches;
  });
}

void apply_fault_files(const FaultFiles& files, Version& version, FaultMatching matching) {
  forget_faults(version);
  const bool one_bug = files.below_project || is_defects4j(files.list);
  std::vector<NamedUnits> rows = one_bug ? read_defects4j(files.list, false) : read_plain(files.list);
  const std::size_t listed = rows.size();
  if (one_bug && files.candidates) std::ranges::move(read_defects4j(*files.candidates, true), std::back_inserter(rows));
  for (NamedUnits& row : rows) row.from_source_root = row.from_source_root && !files.below_project;
  if (!one_bug) {
    match_names(version.units, rows);
    match_names(version.functions, rows);
  }
  match_lines(version.units, rows);
  match_continuation_lines(version, rows);
  if (!one_bug && matching.level != Level::as_written) match_names(names_at_level(version, matching.level), rows);
  if (!one_bug) match_methods(version, rows);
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
  version.has_fault_list = true;
  list_unmatched(rows, listed, one_bug, version);
  std::vector<std::string> unmatched;
  std::size_t count = 0;
  for (const NamedUnits& row : faults) {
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

FaultFiles fault_list(const std::string& path, std::span<const std::string> names) {
  std::string text = "#\n";  // so that no name can make it look like a file of another kind
  for (const std::string& name : names) (text += name) += '\n';
  return {File::in_memory(path, text), std::nullopt};
}

std::map<std::string, FaultFiles> split_fault_json(const File& file) {
  std::map<std::string, FaultFiles> bugs;
  if (!trim(read_head(file)).starts_with('{')) return bugs;
  const JsonFile json(file);
  for (const auto [bug, list] : json.expect<simdjson::dom::object>(json.root(), "", "an object of versions"))
    bugs.emplace(bug, fault_list(file.path(), names_in(json, list, bug)));
  if (bugs.empty()) throw InputError(file.path(), 1, "it names no version");
  return bugs;
}

}  // namespace doric
