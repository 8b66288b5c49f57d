#include "io/faults/fault_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/faults/patch_faults.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/unit_index.hpp"
#include "io/names/location.hpp"
#include "io/table/table.hpp"

namespace doric {
namespace {

// Returns how many rows found a unit.
std::size_t lift_lines(const Names& units, std::vector<NamedUnits>& rows) {
  // Paths are compared by the name of the file, which any match shares.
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

template <class Source>
void check_fault_count(std::size_t count, const Source& source) {
  if (count > limits::faults) source.fail(fmt::format("past the limit of {} faults in one list", limits::faults));
}

// `path#line`, and then anything after another '#'.
std::optional<NamedUnits> defects4j_row(std::string_view text) {
  std::string path = to_utf8(trim(take_until(text, '#')));
  const auto line = parse_number<std::uint32_t>(trim(take_until(text, '#')));
  if (path.empty() || !line) return std::nullopt;
  std::ranges::replace(path, '\\', '/');
  return NamedUnits{fmt::format("{}#{}", path, *line), path, *line, true, true};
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

using NamesByBug = std::map<std::string, std::vector<std::string>>;

// Adds a name for each item of `12,15-17`. Empty items are skipped.
template <class Source>
void add_lines(std::string_view owner, std::string_view lines, std::vector<std::string>& names, const Source& source) {
  for (std::string_view rest = lines, item; !(item = take_token(rest, ",; ")).empty();) {
    check_fault_count(names.size() + 1, source);
    if (trailing_line(names.emplace_back(fmt::format("{}:{}", to_utf8(owner), item))) == 0 && item != "0")
      source.fail("expected lines as in 12,15-17, but found " + quote(lines));
  }
}

// The one key is empty if the file names no bugs.
NamesByBug read_fault_table(const File& file, const std::string& columns, bool may_hold_several, std::string& roles) {
  Schema schema{"faults", Role::unit, {place_roles.begin(), place_roles.end()}, columns};
  schema.others.insert(schema.others.end(), {Role::version, Role::project, Role::fault});
  schema.keys_may_be_versions = may_hold_several;
  NamesByBug bugs;
  const Layout layout = read_table(file, schema, [&](const Row& row) {
    std::vector<std::string>& names = bugs[row.version()];
    std::string name = row.unit();
    if (name.empty() || outcome_digit(row[Role::fault]) == 0) return;
    const std::string_view lines = row[Role::line];
    if (find_any(lines, ",; ") != std::string_view::npos && name.ends_with(lines))
      return add_lines(std::string_view(name).substr(0, name.size() - lines.size() - 1), lines, names, row);
    check_fault_count(names.size() + 1, row);
    names.push_back(std::move(name));
  });
  if (layout.headings.size() > 1) roles = layout.describe();
  return bugs;
}

NamesByBug read_fault_positions(const File& file) {
  NamesByBug bugs;
  for (TextStream stream(file); const auto raw = stream.next_line();) {
    if (trim(*raw).empty() || raw->starts_with('#')) continue;
    const std::vector<std::string_view> fields = split(unquote(*raw), '@');
    const bool fits = fields.size() >= 3 && fields.size() % 2 == 1 && !fields[2].empty() &&
                      fields[2].find_first_not_of("0123456789,- ") == std::string_view::npos;
    if (!fits && bugs.empty()) return {};
    if (!fits) stream.fail("expected BUG@path@lines, but found " + quote(*raw));
    for (std::size_t field = 1; field < fields.size(); field += 2)
      add_lines(fields[field], fields[field + 1], bugs[to_utf8(fields[0])], stream);
  }
  return bugs;
}

// Each distinct name is a fault. `fault_of` gets the fault of each row, since a range has several rows.
std::vector<NamedUnits> parse_names(std::vector<std::string> names, const std::string& path,
                                    std::vector<std::uint32_t>& fault_of) {
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
  std::vector<NamedUnits> rows;
  for (std::uint32_t fault = 0; fault < names.size(); ++fault) {
    try {
      add_named_units(names[fault], rows, limits::faults);
    } catch (const Error& error) {
      throw InputError(path, 0, error.what());
    }
    fault_of.resize(rows.size(), fault);
  }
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

void add_patch_lines(std::span<const PatchFaults::Line> lines, std::vector<NamedUnits>& rows) {
  for (const auto& [path, number] : lines) rows.push_back({fmt::format("{}:{}", path, number), path, number});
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

void apply_fault_files(const FaultFiles& files, Version& version, const FaultMatching& matching) {
  forget_faults(version);
  const bool is_patch = files.is_cell || (!files.names && starts_like_diff(files.list));
  const PatchFaults patch =
      is_patch ? read_patch_faults(files.list, matching.reverses_patches, files.is_cell) : PatchFaults();
  for (const std::string& assumption : patch.assumptions) version.read_summary.assume(assumption);
  const bool is_defects4j_file = !files.names && !is_patch && is_defects4j(files.list);
  const bool one_bug = files.is_one_bug || is_defects4j_file || is_patch;
  std::vector<std::string> names = files.names ? *files.names : std::vector<std::string>();
  if (!files.names && !one_bug) {
    std::string roles;
    NamesByBug bugs = read_fault_table(files.list, matching.columns, false, roles);
    if (bugs.size() > 1)
      throw InputError(files.list.path(), 0, "it holds several versions, so give it to --faults without {fields}");
    if (!bugs.empty()) names = std::move(bugs.begin()->second);
    if (!roles.empty()) version.read_summary.assume(fmt::format("the columns of {} are {}", files.list.path(), roles));
  }
  std::vector<std::uint32_t> fault_of;
  std::vector<NamedUnits> rows = is_defects4j_file ? read_defects4j(files.list, false)
                                                   : parse_names(std::move(names), files.list.path(), fault_of);
  add_patch_lines(patch.faulty, rows);
  const std::size_t listed = rows.size();
  add_patch_lines(patch.candidates, rows);
  if (one_bug) fault_of.assign(listed, 0);
  if (one_bug && files.candidates) std::ranges::move(read_defects4j(*files.candidates, true), std::back_inserter(rows));
  for (NamedUnits& row : rows) row.is_only_line = one_bug;
  UnitIndex(version, matching.level).match(rows);
  if (const std::size_t lifted = matching.lift ? lift_lines(version.units, rows) : 0)
    version.read_summary.assume(counted(lifted, "fault line") + " lifted to the unit that starts above");

  const auto faults = std::span(rows).first(listed);
  std::vector<Faults::UnitOfFault> members;
  for (std::uint32_t index = 0; index < listed; ++index) {
    for (const std::uint32_t unit : rows[index].units) members.push_back({unit, fault_of[index]});
  }
  version.faults = Faults::of(fault_of.empty() ? 0 : fault_of.back() + 1, std::move(members));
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

std::uint64_t FaultFiles::fingerprint(std::uint64_t seed, bool across_copies) const {
  if (names) return hash_bytes(join(*names, "\n"), seed);
  return list.fingerprint(candidates ? candidates->fingerprint(seed, across_copies) : seed, across_copies);
}

FaultFiles fault_list(const std::string& path, std::vector<std::string> names) {
  return {File::on_disk(path), std::nullopt, std::make_shared<const std::vector<std::string>>(std::move(names))};
}

std::map<std::string, FaultFiles> split_by_bug(const File& file, const std::string& columns) {
  std::map<std::string, FaultFiles> files;
  for (const auto& [bug, patch] : split_patches(file)) files[bug] = {patch, std::nullopt, nullptr, false, true};
  if (!files.empty() || starts_like_diff(file) || is_defects4j(file)) return files;
  NamesByBug bugs = file.extension() == ".xlsx" ? NamesByBug() : read_fault_positions(file);
  const bool are_positions = !bugs.empty();
  std::string roles;
  if (!are_positions) bugs = read_fault_table(file, columns, true, roles);
  bugs.erase("");
  for (auto& [bug, names] : bugs) {
    FaultFiles& own = files[bug] =
        fault_list(file.path() + (roles.empty() ? "" : " (" + roles + ")"), std::move(names));
    own.is_one_bug = are_positions;
  }
  return files;
}

}  // namespace doric
