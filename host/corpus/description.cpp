#include "host/corpus/description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/plan/validation.hpp"
#include "io/base/encoding.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/outcomes/failures.hpp"

namespace doric {
namespace {

Description describe_version(const Corpus& corpus, std::size_t index, std::span<const Method> rankings,
                             const std::function<Difficulty(const Version&)>& measure) {
  Description found;
  found.name = corpus.name(index);
  found.files = corpus.paths(index);
  found.error =
      try_reading([&] {
        const Version version = corpus.read(index);
        const Suspects suspects = find_suspects(version);
        found.read_summary = version.read_summary;
        found.failing = suspects.columns.failing;
        found.passing = suspects.columns.passing;
        found.units = suspects.units;
        found.suspects = suspects.columns.suspects;
        found.faults = suspects.faults.count;
        found.failures = describe_failures(version);
        found.difficulty = measure(version);
        for (const InputWarning& note : suspects.notes) found.warnings.push_back(warning_text(note));
        for (const Method& ranking : rankings) {
          const OutsideList list = ranking.outside({index, found.name, version, Level::as_written, &corpus.projects()});
          const auto matched =
              std::ranges::count_if(list.entries, [](const auto& entry) { return !entry.units.empty(); });
          found.read_summary.assume(
              list.is_missing ? fmt::format("the ranking {} is missing: {}", ranking.name, list.path)
                              : fmt::format("the ranking {} in {} has the columns {}; {} of its {} match", ranking.name,
                                            list.path, list.roles, matched, counted(list.entries.size(), "name")));
        }
      }).value_or("");
  // Files of outcomes that lie beside a version are listed only if they were needed.
  const std::vector<std::string> beside = corpus.outcome_paths(index);
  if (!beside.empty() && (!found.error.empty() || found.read_summary.outcomes_from.starts_with(beside[0]) ||
                          found.read_summary.failures_from.starts_with(beside[0])))
    found.files.insert(found.files.end(), beside.begin(), beside.end());
  const std::string& faults_from = found.read_summary.faults_from;
  for (const std::string& path : corpus.fault_paths(index)) {
    if (path == faults_from || faults_from.starts_with(path.substr(0, path.rfind('.')))) found.files.push_back(path);
  }
  return found;
}

CorpusDescription describe_faults(const ReadOptions& reading) {
  if (reading.faults.empty()) throw Error("give the PATH of some coverage, or --faults alone to see what that holds");
  const EncodingScope encoding(reading.encoding);
  const GivenFaults given(reading.faults, reading.fault_columns);
  std::set<std::string> names;
  for (const std::string& key : given.version_keys()) names.insert(name_from_key(key));
  if (names.empty()) names.insert("versions/any");
  CorpusDescription all;
  for (const std::string& name : names) {
    Description& found = all.versions.emplace_back();
    found.name = name;
    found.error = try_reading([&] {
                    Version version;
                    const std::optional<FaultFiles> files = given.find(name, names.size() == 1, {});
                    if (!files) throw InputError(reading.faults, 0, "it has no faults for " + quote(name));
                    apply_fault_files(*files, version, reading.fault_matching());
                    raise_unmatched_faults(version, reading.level);
                    found.read_summary = version.read_summary;
                    found.faults = version.faults.count;
                    found.places = version.unmatched_faults;
                  }).value_or("");
  }
  return all;
}

std::string_view folder_of(std::string_view path) { return path.substr(0, path.rfind('/') + 1); }

// A file that was passed over is listed with the version of its folder, if there is just one.
void assign_passed_over(std::span<const PassedOver> files, CorpusDescription& corpus) {
  std::set<std::string_view> used;
  std::map<std::string_view, Description*> owners;
  for (Description& version : corpus.versions) {
    for (const std::string& path : version.files) {
      used.insert(path);
      Description*& owner = owners.try_emplace(folder_of(path), &version).first->second;
      if (owner != &version) owner = nullptr;
    }
  }
  for (const PassedOver& file : files) {
    if (used.contains(file.path)) continue;
    const auto owner = owners.find(folder_of(file.path));
    (owner != owners.end() && owner->second != nullptr ? owner->second->passed_over : corpus.passed_over)
        .push_back(file.text());
  }
}

}  // namespace

CorpusDescription describe_corpus(std::span<const std::string> paths, const Options& options, bool with_difficulty,
                                  Monitor& monitor) {
  ReadOptions reading = read_options_of(options);
  if (paths.empty()) return describe_faults(reading);
  reading.list_all = true;
  const Corpus corpus(paths, reading, thread_count(options));
  const std::vector<Method> rankings = own_methods(options);
  const auto measure = [&](const Version& version) {
    return with_difficulty ? measure_difficulty(version, options.with_candidates) : Difficulty();
  };
  CorpusDescription all;
  monitor.start(corpus.size());
  run_each(corpus.size(), thread_count(options), [&](std::size_t index) -> Delivery {
    return [&, version = describe_version(corpus, index, rankings, measure)] {
      all.versions.push_back(version);
      monitor.advance(1);
    };
  });
  assign_passed_over(corpus.passed_over(), all);
  return all;
}

std::string test_counts(std::size_t failing, std::size_t passing, const ReadSummary& read_summary) {
  return fmt::format("{} failing, {} passing, {} left out", failing, passing, read_summary.tests_left_out);
}

std::string describe_in_one_line(std::string_view name, const Version& version) {
  const ReadSummary& read = version.read_summary;
  const auto failing = static_cast<std::size_t>(std::ranges::count(version.failed, 1));
  return printable(fmt::format("{}: {}; {}; tests: {}; outcomes from {}{}{}", name, read.format,
                               counted(version.units.size(), "unit"),
                               test_counts(failing, version.failed.size() - failing, read), read.outcomes_from,
                               version.faults.count == 0 ? "" : "; faults from " + read.faults_from,
                               read.assumptions.empty() ? "" : "; assumed: " + join(read.assumptions, "; ")));
}

}  // namespace doric
