#include "host/methods/outside_rankings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <unordered_set>
#include <utility>

#include "host/methods/catalogue.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/faults/fault_index.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/reshape.hpp"
#include "io/model/unit_index.hpp"
#include "io/names/version_pattern.hpp"
#include "io/rankings/feature_table.hpp"
#include "io/rankings/ranking_file.hpp"

namespace doric {
namespace {

struct Definition {
  std::string path;
  std::string meaning;
  RankingRequest request;
  std::string encoding = {};
};

bool is_present(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::status(path, ignored).type() != std::filesystem::file_type::not_found;
}

Definition parse_definition(std::string_view text, const HowToRead& how, std::string_view option,
                            std::string_view example) {
  std::string_view rest = text;
  const std::string name = to_utf8(trim(take_until(rest, '=')));
  if (rest.empty() || method_key(name).empty())
    throw Error(fmt::format("{}: expected {}, but found {}", option, example, quote(text)));
  const std::size_t pointer = is_present(std::string(rest)) ? std::string_view::npos : rest.rfind("#/");
  Definition definition{std::string(rest.substr(0, pointer)), to_utf8(rest), {name, "", how.columns}, how.encoding};
  if (pointer != std::string_view::npos) definition.request.pointer = rest.substr(pointer + 1);
  if (!how.columns.empty()) definition.meaning += " with the columns " + to_utf8(how.columns);
  return definition;
}

OutsideList matched(std::span<const RankingEntry> entries, const Rankings& file, std::string path,
                    const VersionToRank& asked) {
  const Names& units = asked.version.units;
  const bool drops_lines = file.has_methods_and_lines && !is_coarser_than_lines(asked.level) && !has_lines(units);
  OutsideList list{{}, false, std::move(path), file.roles, file.has_scores};
  list.entries.reserve(entries.size());
  // With no coverage to say which lines a method holds, its range finds the faulty ones.
  const bool goes_by_ranges = asked.version.failed.empty() && has_lines(units);
  for (const RankingEntry& entry : entries) {
    list.entries.push_back({goes_by_ranges && !entry.lines.empty() ? entry.lines
                            : drops_lines                          ? std::string(without_line(entry.name))
                                                                   : entry.name,
                            entry.score});
  }
  std::vector<std::uint32_t> unit_columns(entries.size());
  std::ranges::transform(entries, unit_columns.begin(), &RankingEntry::column);
  match_entries(list, asked.version, unit_columns);
  return list;
}

OutsideSource from_one_file(Rankings&& rankings, const std::string& path) {
  const auto by_key = std::make_shared<std::map<std::string, std::vector<RankingEntry>>>();
  for (auto& [version, list] : std::exchange(rankings.by_version, {})) {
    if (!by_key->try_emplace(name_key(version), std::move(list)).second)
      throw InputError(path, 0, "it has two lists for the version " + quote(version) + ", under different spellings");
  }
  return [by_key, path, file = std::move(rankings)](const VersionToRank& asked) {
    const auto* list = find_by_version(*by_key, asked.name, asked.projects != nullptr ? *asked.projects : Projects());
    return list != nullptr ? matched(*list, file, path, asked)
                           : OutsideList{{}, true, fmt::format("{} in {}", asked.name, path)};
  };
}

// `only_file` is the one file that serves every version, if there is no pattern.
OutsideSource from_each_versions_file(const Definition& definition, const std::optional<File>& only_file) {
  return [definition, only_file](const VersionToRank& asked) {
    const std::string path = only_file ? definition.path : find_by_pattern(definition.path, asked.name, "--ranking");
    if (!only_file && !is_present(path)) return OutsideList{{}, true, path};
    RankingRequest request = definition.request;
    request.may_hold_several = false;
    request.is_unit = [&](std::string_view text) {
      for (std::size_t unit = 0; unit < asked.version.units.size(); ++unit) {
        if (asked.version.units[unit] == text) return true;
      }
      return false;
    };
    const EncodingScope encoding(definition.encoding);
    Rankings file = read_rankings(only_file.value_or(File::on_disk(path)), request);
    return matched(file.by_version.empty() ? file.by_version[""] : file.by_version.begin()->second, file, path, asked);
  };
}

Method ranking_from(const Definition& definition, const std::optional<File>& file) {
  if (file && trim(read_head(*file)).empty())
    throw InputError(definition.path, 0, "the file is empty, so it ranks nothing");
  Rankings rankings = file ? read_rankings(*file, definition.request) : Rankings();
  Method method = outside_method(definition.request.name, "ranking " + definition.meaning, "--ranking",
                                 rankings.names_versions() ? from_one_file(std::move(rankings), definition.path)
                                                           : from_each_versions_file(definition, file));
  method.fingerprint = [pattern = definition.path,
                        hash = file ? file->fingerprint(0, true) : 0](std::string_view version) {
    return hash != 0 ? hash : File::on_disk(find_by_pattern(pattern, version, "--ranking")).fingerprint(0, true);
  };
  return method;
}

// Says what kind of unit a name was taken for.
std::string describe_name(std::string_view name) {
  const Location location = locate(name);
  if (location.line != 0)
    return fmt::format("line {} of {}", location.line,
                       quote(location.path.empty() ? without_line(name) : location.path));
  return !location.method.empty() ? "a method" : !location.path.empty() ? "a class or file" : "a bare name";
}

// Without coverage, the only known units are the faulty ones. A name then counts as unmatched only if it is not even
// spelt like them: a line if they are lines, and else in the same top package or folder, or bare as they are.
std::string spelling_of(std::string_view name) {
  const std::size_t top_end = name.find_first_of("./$#:", 1);
  // What is left of a row that was not split is no file's name.
  const Location location = locate(name);
  if (location.line != 0)
    return find_any(location.path, ",;|\t") != std::string::npos || (contains(location.path, " ") && is_digit(name[0]))
               ? "?"
               : ":";
  if (!location.java && !location.path.empty()) return location.method.empty() ? "/" : "/:";
  return top_end == std::string_view::npos ? "" : lower(name.substr(0, top_end));
}

}  // namespace

Method outside_method(std::string name, std::string meaning, std::string origin, OutsideSource source) {
  return {std::move(name),    "", std::string(user_family), std::move(meaning), std::move(origin),
          &outside_technique, "", std::move(source)};
}

Method ranking_method(std::string_view text, const HowToRead& how) {
  const Definition definition =
      parse_definition(text, how, "--ranking", "NAME=PATTERN, as in 'gz=corpus/{version}/ranking.csv'");
  const bool is_one_file = fill_pattern(definition.path, "", "--ranking") == definition.path;
  return ranking_from(definition, is_one_file ? std::optional(rereadable_file(definition.path)) : std::nullopt);
}

Method table_method(const std::string& name, std::string_view text, const std::string& columns) {
  return ranking_from({name, "from Python", {name, "", columns}}, File::in_memory(name, text));
}

Method ranks_method(std::string_view text, const HowToRead& how) {
  Definition definition = parse_definition(text, how, "--ranks", "NAME=FILE, as in 'theirs=ranks.csv'");
  definition.request.holds_ranks = true;
  const File file = rereadable_file(definition.path);
  Rankings rankings = read_rankings(file, definition.request);
  if (!rankings.names_versions()) {
    throw InputError(
        definition.path, 0,
        fmt::format("expected a table with the columns version, unit and rank, or JSON by version and then "
                    "by unit, perhaps below a pointer as in 'FILE#/key' (columns: {})",
                    rankings.roles));
  }
  const auto faulty = std::make_shared<std::map<std::string, std::vector<std::string>>>();
  for (auto& [version, list] : rankings.by_version) {
    std::vector<std::string>& names = (*faulty)[version];
    for (auto& [name, score, column, lines] : list) {
      if (score < -INT32_MAX) score = NAN;  // tools give a miss the rank infinity, or their largest integer
      if (score > -1)
        throw InputError(definition.path, 0,
                         fmt::format("{} of {} has the rank {}, but ranks count from 1; leave it empty for none",
                                     quote(name), quote(version), -score));
      names.push_back(name);
    }
  }
  Method method = outside_method(definition.request.name, "ranks " + definition.meaning, "--ranks",
                                 from_one_file(std::move(rankings), definition.path));
  method.given_ranks = faulty;
  method.fingerprint = [hash = file.fingerprint(0, true)](std::string_view /*version*/) { return hash; };
  return method;
}

void match_entries(OutsideList& list, const Version& version, std::span<const std::uint32_t> unit_columns) {
  std::vector<std::string> names;
  names.reserve(list.entries.size());
  for (const OutsideList::Entry& entry : list.entries) names.push_back(entry.name);
  std::vector<std::vector<std::uint32_t>> units = UnitIndex(version).find(names);
  for (std::size_t entry = 0; entry < units.size(); ++entry) list.entries[entry].units = std::move(units[entry]);
  for (std::size_t entry = 0; entry < unit_columns.size(); ++entry) {
    const std::uint32_t unit = unit_columns[entry] - 1;
    if (unit < version.units.size() && version.units[unit] == names[entry]) list.entries[entry].units = {unit};
  }
}

void lift_entries(OutsideList& list, const Version& version, Level level) {
  if (!is_coarser_than_lines(level)) return;
  std::vector<OutsideList::Entry*> renamed;
  std::vector<std::string> names;
  for (OutsideList::Entry& entry : list.entries) {
    if (entry.name.empty()) continue;
    std::string coarser = name_at_level(entry.name, level);
    entry.is_finer = coarser != entry.name || trailing_line(entry.name) != 0;
    if (!entry.units.empty() || coarser == entry.name) continue;
    names.push_back(entry.name = std::move(coarser));
    renamed.push_back(&entry);
  }
  if (names.empty()) return;
  std::vector<std::vector<std::uint32_t>> units = UnitIndex(version).find(names);
  for (std::size_t index = 0; index < renamed.size(); ++index) renamed[index]->units = std::move(units[index]);
}

void drop_further_parts(OutsideList& list) {
  std::ranges::stable_sort(list.entries, std::greater{},
                           [](const OutsideList::Entry& entry) { return outside_key(entry.score); });
  std::unordered_set<std::uint32_t> units;
  std::unordered_set<std::string> names;
  std::erase_if(list.entries, [&](const OutsideList::Entry& entry) {
    const bool is_new = entry.units.empty() ? names.insert(entry.name).second : units.insert(entry.units[0]).second;
    return entry.is_finer && !is_new;
  });
}

MatchCounts& MatchCounts::operator+=(const MatchCounts& other) {
  missing += other.missing;
  names += other.names;
  unmatched += other.unmatched;
  if (first_entry.empty()) first_entry = other.first_entry;
  return *this;
}

MatchCounts count_matches(const Method& method, const OutsideList& list, const Version& version,
                          std::vector<MethodWarning>& warnings) {
  if (list.is_missing) {
    warnings.push_back({method.name + ": files that are missing", 1, list.path});
    return {1, 0, 0};
  }
  // With no coverage, a table that marks the faults cannot be at odds with them.
  if (version.units.size() == 0 || (version.failed.empty() && list.features && !list.features->is_faulty.empty()))
    return {};
  if (list.entries.empty()) warnings.push_back({method.name + ": files that are empty", 1, list.path});
  const bool knows_all_units = !version.failed.empty() || method.given_ranks;
  std::unordered_set<std::string> fault_spellings;
  for (std::size_t unit = 0; !knows_all_units && unit < version.units.size(); ++unit)
    fault_spellings.insert(spelling_of(version.units[unit]));
  const auto is_unmatched = [&](const OutsideList::Entry& entry) {
    return entry.units.empty() && (knows_all_units || !fault_spellings.contains(spelling_of(entry.name)));
  };
  const auto unmatched = static_cast<std::size_t>(std::ranges::count_if(list.entries, is_unmatched));
  if (unmatched > 0) {
    warnings.push_back({method.name + (version.failed.empty() ? ": names that are spelt unlike any fault"
                                                              : ": names that match no unit"),
                        unmatched, quote(std::ranges::find_if(list.entries, is_unmatched)->name) + " in " + list.path});
  }
  if (unmatched == 0 || unmatched < list.entries.size()) return {0, list.entries.size(), unmatched};
  const std::string& first = list.entries[0].name;
  const std::string_view example = version.units[version.faults.units.empty() ? 0 : version.faults.units[0]];
  return {
      0, unmatched, unmatched,
      fmt::format("the first entry of {} was read as {}, which is {}{}, but {} is {}; --columns, --level and 'doric "
                  "rank' may help",
                  list.path, quote(first), describe_name(first),
                  list.roles.empty() ? "" : " (columns: " + list.roles + ")", quote(example), describe_name(example))};
}

std::vector<Key> keys_by_unit(const OutsideList& list, std::size_t units) {
  std::vector<Key> keys(units, nan_key);
  for (const OutsideList::Entry& entry : list.entries) {
    for (const std::uint32_t unit : entry.units) keys[unit] = std::max(keys[unit], outside_key(entry.score));
  }
  return keys;
}

}  // namespace doric
