#include "host/methods/outside_rankings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <unordered_set>

#include "host/methods/catalogue.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/faults/fault_index.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/reshape.hpp"
#include "io/model/unit_matching.hpp"
#include "io/names/version_pattern.hpp"
#include "io/rankings/ranking_file.hpp"

namespace doric {
namespace {

struct Definition {
  std::string path;
  std::string meaning;
  RankingRequest request;
};

bool is_present(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::status(path, ignored).type() != std::filesystem::file_type::not_found;
}

Definition parse_definition(std::string_view text, std::string_view option, std::string_view example) {
  std::string_view rest = text;
  const std::string name = to_utf8(trim(take_until(rest, '=')));
  if (rest.empty() || method_key(name).empty())
    throw Error(fmt::format("{}: expected {}, but found {}", option, example, quote(text)));
  const std::size_t pointer = is_present(std::string(rest)) ? std::string_view::npos : rest.rfind("#/");
  Definition definition{std::string(rest.substr(0, pointer)), to_utf8(rest), {name}};
  if (pointer != std::string_view::npos) definition.request.pointer = rest.substr(pointer + 1);
  return definition;
}

OutsideList matched(const RankingList& entries, std::string path, const Version& version) {
  OutsideList list{{}, false, std::move(path)};
  list.entries.reserve(entries.size());
  for (const auto& [name, score] : entries) list.entries.push_back({name, score});
  match_entries(list, version);
  return list;
}

OutsideSource from_one_file(RankingsByVersion lists, const std::string& path) {
  const auto by_key = std::make_shared<std::map<std::string, RankingList>>();
  for (auto& [version, list] : lists) {
    const auto [entry, is_new] = by_key->try_emplace(name_key(version));
    entry->second = std::move(list);
    if (!is_new)
      throw InputError(path, 0, "it has two lists for the version " + quote(version) + ", under different spellings");
  }
  return [by_key, path](const VersionToRank& asked) {
    const RankingList* list =
        find_by_version(*by_key, asked.name, asked.projects != nullptr ? *asked.projects : Projects());
    return list != nullptr ? matched(*list, path, asked.version)
                           : OutsideList{{}, true, fmt::format("{} in {}", asked.name, path)};
  };
}

// `only_file` is the one file that serves every version, if there is no pattern.
OutsideSource from_each_versions_file(const Definition& definition, const std::optional<File>& only_file) {
  return [definition, only_file](const VersionToRank& asked) {
    const std::string path = find_by_pattern(definition.path, asked.name, "--ranking");
    if (!only_file && !is_present(path)) return OutsideList{{}, true, path};
    RankingRequest request = definition.request;
    request.is_unit = [&](std::string_view text) {
      for (std::size_t unit = 0; unit < asked.version.units.size(); ++unit) {
        if (asked.version.units[unit] == text) return true;
      }
      return false;
    };
    return matched(read_ranking(only_file.value_or(File::on_disk(path)), request), path, asked.version);
  };
}

// Without coverage, the only known units are the faulty ones. A name then counts as unmatched only if it is not even
// spelt like them: a line if they are lines, and else in the same top package or folder, or bare as they are.
std::string spelling_of(std::string_view name) {
  const std::size_t top_end = name.find_first_of("./$#:", 1);
  return trailing_line(name) != 0 ? ":" : top_end == std::string_view::npos ? "" : lower(name.substr(0, top_end));
}

}  // namespace

Method outside_method(std::string name, std::string meaning, std::string origin, OutsideSource source) {
  return {std::move(name),    "", std::string(user_family), std::move(meaning), std::move(origin),
          &outside_technique, "", std::move(source)};
}

Method ranking_method(std::string_view text) {
  const Definition definition =
      parse_definition(text, "--ranking", "NAME=PATTERN, as in 'gz=corpus/{version}/ranking.csv'");
  std::optional<File> file;
  if (fill_pattern(definition.path, "", "--ranking") == definition.path) file = rereadable_file(definition.path);
  if (file && trim(read_head(*file)).empty())
    throw InputError(definition.path, 0, "the file is empty, so it ranks nothing");
  auto lists = file ? read_rankings_by_version(*file, definition.request) : std::nullopt;
  Method method = outside_method(
      definition.request.name, "ranking " + definition.meaning, "--ranking",
      lists ? from_one_file(std::move(*lists), definition.path) : from_each_versions_file(definition, file));
  method.fingerprint = [pattern = definition.path,
                        hash = file ? file->fingerprint(0, true) : 0](std::string_view version) {
    return hash != 0 ? hash : File::on_disk(find_by_pattern(pattern, version, "--ranking")).fingerprint(0, true);
  };
  return method;
}

Method ranks_method(std::string_view text) {
  Definition definition = parse_definition(text, "--ranks", "NAME=FILE, as in 'theirs=ranks.csv'");
  definition.request.holds_ranks = true;
  const File file = rereadable_file(definition.path);
  auto lists = read_rankings_by_version(file, definition.request);
  if (!lists || lists->empty())
    throw InputError(definition.path, 0,
                     "expected a table with the columns version, unit and rank, or JSON by version and then by unit");
  const auto faulty = std::make_shared<std::map<std::string, std::vector<std::string>>>();
  for (auto& [version, list] : *lists) {
    std::vector<std::string>& names = (*faulty)[version];
    for (auto& [name, score] : list) {
      if (score < -INT32_MAX) score = NAN;  // tools give a miss the rank infinity, or their largest integer
      if (score > -1)
        throw InputError(definition.path, 0,
                         fmt::format("{} of {} has the rank {}, but ranks count from 1; leave it empty for none",
                                     quote(name), quote(version), -score));
      names.push_back(name);
    }
  }
  Method method = outside_method(definition.request.name, "ranks " + definition.meaning, "--ranks",
                                 from_one_file(std::move(*lists), definition.path));
  method.given_ranks = faulty;
  method.fingerprint = [hash = file.fingerprint(0, true)](std::string_view /*version*/) { return hash; };
  return method;
}

void match_entries(OutsideList& list, const Version& version) {
  std::vector<std::string> names;
  names.reserve(list.entries.size());
  for (const OutsideList::Entry& entry : list.entries) names.push_back(entry.name);
  std::vector<std::vector<std::uint32_t>> units = find_units(version, names);
  for (std::size_t entry = 0; entry < units.size(); ++entry) list.entries[entry].units = std::move(units[entry]);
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
  std::vector<std::vector<std::uint32_t>> units = find_units(version, names);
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
  return *this;
}

MatchCounts count_matches(const Method& method, const OutsideList& list, const Version& version,
                          std::vector<MethodWarning>& warnings) {
  if (list.is_missing) {
    warnings.push_back({method.name + ": files that are missing", 1, list.path});
    return {1, 0, 0};
  }
  if (version.units.size() == 0) return {};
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
  return {0, list.entries.size(), unmatched};
}

std::vector<Key> keys_by_unit(const OutsideList& list, std::size_t units) {
  std::vector<Key> keys(units, nan_key);
  for (const OutsideList::Entry& entry : list.entries) {
    for (const std::uint32_t unit : entry.units) keys[unit] = std::max(keys[unit], outside_key(entry.score));
  }
  return keys;
}

}  // namespace doric
