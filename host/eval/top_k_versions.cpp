#include "host/eval/top_k_versions.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "host/plan/validation.hpp"
#include "io/base/encoding.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/model/unit_index.hpp"
#include "io/rankings/feature_table.hpp"
#include "io/table/table.hpp"

namespace doric {
namespace {

std::vector<std::string> read_version_list(const std::string& path, const std::string& columns) {
  std::vector<std::string> names;
  read_table(File::on_disk(path), {"versions", Role::version, {Role::project}, columns}, [&](const Row& row) {
    if (row.layout[Role::version]) names.push_back(row.version());
  });
  if (names.empty()) throw InputError(path, 0, "it names no version");
  return names;
}

// Returns the faulty units that any --ranks file has for the version, or that any table of features marks. Files may
// spell one method in different ways.
std::optional<std::vector<std::string>> faults_in_tables(std::string_view name, const Projects* projects,
                                                         const Plan& plan) {
  std::optional<std::vector<std::string>> faults;
  for (const Method& source : plan.outside_sources()) {
    if (!source.given_ranks && !(source.features && source.features->marks_faults)) continue;
    Version known;
    for (const std::string& fault : faults.value_or(std::vector<std::string>())) known.units.add(fault);
    const OutsideList list = source.outside({0, name, known, Level::as_written, projects});
    if (list.is_missing || (list.features && list.features->is_faulty.empty())) continue;
    if (!faults) faults.emplace();
    for (std::size_t row = 0; row < list.entries.size(); ++row) {
      if (list.entries[row].units.empty() && (!list.features || list.features->is_faulty[row]))
        faults->push_back(list.entries[row].name);
    }
  }
  return faults;
}

bool has_features(const Plan& plan) {
  return std::ranges::any_of(plan.outside_sources(), [](const Method& source) { return source.features != nullptr; });
}

Version without_coverage(std::string_view name, const std::optional<GivenFaults>& given, const ReadOptions& read,
                         const Plan& plan, const Projects& projects) {
  const std::optional<FaultFiles> files = given ? given->find(name, false, projects) : std::nullopt;
  Version version;
  if (files) {
    apply_fault_files(*files, version, {.columns = read.fault_columns, .reverses_patches = read.reverse_patches});
    raise_unmatched_faults(version, read.level);
  } else {
    if (!given || !has_features(plan))
      version.unmatched_faults = faults_in_tables(name, &projects, plan).value_or(std::vector<std::string>());
    if (has_features(plan)) raise_unmatched_faults(version, read.level);
  }
  version.notes.clear();
  version.has_fault_list = true;
  version.faults.count = static_cast<std::uint32_t>(version.unmatched_faults.size());
  name_unmatched_faults(version);
  version.covered = BitMatrix(0, version.units.size());
  return version;
}

std::vector<std::string> names_without_coverage(const std::optional<GivenFaults>& faults, const Plan& plan) {
  if (faults && !faults->version_keys().empty()) return faults->version_keys();
  std::vector<std::string> keys;
  for (const Method& source : plan.outside_sources()) {
    if (source.features) keys.insert(keys.end(), source.features->versions.begin(), source.features->versions.end());
    if (!source.given_ranks) continue;
    for (const auto& [key, units] : *source.given_ranks) keys.push_back(key);
  }
  if (!keys.empty()) return keys;
  throw Error(faults ? "with no coverage, and faults that do not name their versions, --versions must list them"
                     : "with no coverage, --faults, --ranks or --features must name the versions");
}

}  // namespace

HeldCorpus versions_that_count(const HeldCorpus& covered, const Options& options, const Options& reading,
                               const Plan& plan) {
  if (!covered.empty() && options.versions.empty()) return covered;
  const EncodingScope encoding(options.encoding);
  std::optional<GivenFaults> given;
  const ReadOptions read = read_options_of(reading);
  if (!reading.faults.empty()) given.emplace(reading.faults, read.fault_columns);
  std::map<std::string, std::string> listed;  // by name_key()
  for (const std::string& key : options.versions.empty()
                                    ? names_without_coverage(given, plan)
                                    : read_version_list(options.versions, columns_of(options, "versions")))
    listed.emplace(name_key(key), key);

  std::vector<std::string> names;
  for (const auto& [name, version] : covered) names.push_back(name);
  for (const auto& [ignored, key] : listed) {
    if (!is_bare_id(key) || contains(key, "/")) names.push_back(name_from_key(key));
  }
  const Projects projects(names.size(), [&](std::size_t index) { return std::string_view(names[index]); });

  HeldCorpus counted;
  std::set<const std::string*> met;
  for (const auto& version : covered) {
    if (const std::string* key = find_by_version(listed, version.first, projects)) {
      met.insert(key);
      counted.push_back(version);
    }
  }
  if (!covered.empty() && counted.empty())
    throw InputError(options.versions, 0, "it names no version of the coverage, such as " + quote(covered[0].first));
  const std::size_t with_coverage = counted.size();
  for (const auto& [ignored, key] : listed) {
    if (!met.contains(&key)) counted.emplace_back(name_from_key(key), nullptr);
  }
  run_each(counted.size() - with_coverage, plan.settings().threads, [&](std::size_t index) {
    const EncodingScope own_encoding(options.encoding);
    auto& [name, version] = counted[with_coverage + index];
    version = std::make_shared<HeldVersion>(without_coverage(name, given, read, plan, projects));
    return Delivery();
  });
  std::ranges::sort(counted, {}, &HeldCorpus::value_type::first);
  return counted;
}

void take_faults_from_tables(const VersionToRank& asked, Version& version, const Plan& plan) {
  if (version.has_fault_list || version.faults.count > 0) return;
  if (const auto names = faults_in_tables(asked.name, asked.projects, plan))
    apply_fault_files(fault_list("the ranks or features", *names), version);
}

void name_unmatched_faults(Version& version) {
  for (const auto& [names, units] : {std::pair(&version.unmatched_faults, &version.faults.units),
                                     {&version.unmatched_candidates, &version.faults.candidates}}) {
    for (const std::string& name : std::exchange(*names, {})) {
      units->push_back(static_cast<std::uint32_t>(version.units.size()));
      version.units.add(name);
      if (version.functions.size() != 0) version.functions.add(name);
    }
  }
}

}  // namespace doric
