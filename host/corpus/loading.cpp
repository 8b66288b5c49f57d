#include "host/corpus/loading.hpp"

#include <fmt/format.h>

#include <cassert>

#include "host/plan/validation.hpp"
#include "io/base/error.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/strings.hpp"

namespace doric {

std::shared_ptr<const Corpus> open_corpus(std::span<const std::string> paths, const Options& options,
                                          Warnings& warnings, bool suspects_only, bool with_fault_lists) {
  ReadOptions reading = read_options_of(options);
  reading.suspects_only = suspects_only;
  reading.with_fault_lists = with_fault_lists;
  auto corpus = std::make_shared<const Corpus>(paths, std::move(reading), thread_count(options));
  warnings.add(corpus->passed_over());
  return corpus;
}

HeldCorpus open_versions(const std::vector<std::string>& paths, const Options& options, Warnings& warnings) {
  return hold_lazily(open_corpus(paths, options, warnings), {paths, options});
}

HeldCorpus hold_lazily(const std::shared_ptr<const Corpus>& corpus, Origin origin) {
  origin.built_in = corpus->built_in_options();
  const auto shared = std::make_shared<const Origin>(std::move(origin));
  HeldCorpus held;
  for (std::size_t index = 0; index < corpus->size(); ++index)
    held.emplace_back(corpus->name(index), std::make_shared<HeldVersion>(corpus, index, shared));
  return held;
}

HeldCorpus load_versions(const std::vector<std::string>& paths, const Options& options, Warnings& warnings,
                         Monitor& monitor) {
  HeldCorpus held = open_versions(paths, options, warnings);
  monitor.start(held.size());
  run_each(held.size(), thread_count(options), [&](std::size_t index) -> Delivery {
    monitor.throw_if_stopped();
    held[index].second->keep_in_memory();
    return [&, index] {
      const auto& [name, version] = held[index];
      version->error() ? warnings.add_unreadable(name, *version->error()) : warnings.add(name, version->notes());
      monitor.advance(1);
    };
  });
  if (warnings.unreadable() == held.size()) throw Error(warnings.errors()[0]);
  return held;
}

NamedVersion load_one_version(std::span<const std::string> paths, const Options& options, Warnings& warnings) {
  const std::shared_ptr<const Corpus> corpus = open_corpus(paths, options, warnings);
  if (corpus->size() > 1) {
    const auto shown = [&](std::size_t index) {
      const std::vector<std::string> files = corpus->paths(index);
      return quote(corpus->name(index)) + (files.empty() ? "" : " (" + files[0] + ")");
    };
    throw Error(fmt::format("there are {} versions here, such as {} and {}: pick one with --version-name",
                            corpus->size(), shown(0), shown(1)));
  }
  NamedVersion named{std::string(corpus->name(0)), corpus->read(0)};
  warnings.add(named.name, find_suspects(named.version).notes);
  return named;
}

Version build_version(BitMatrix covered, std::vector<std::uint8_t> failed, std::span<const std::string> units,
                      std::span<const std::string> tests, std::span<const std::vector<std::uint32_t>> faults) {
  assert(covered.rows() == failed.size() && covered.columns() == units.size());
  assert(tests.empty() || tests.size() == failed.size());
  Version version;
  version.read_summary.format = "a matrix";
  version.read_summary.outcomes_from = "failed";
  version.read_summary.faults_from = "faults";
  for (const std::string& unit : units) version.units.add(unit);
  for (const std::string& test : tests) version.tests.add(test);
  version.covered = std::move(covered);
  version.failed = std::move(failed);
  std::vector<Faults::UnitOfFault> members;
  for (std::uint32_t fault = 0; fault < faults.size(); ++fault) {
    for (const std::uint32_t unit : faults[fault]) members.push_back({unit, fault});
  }
  version.faults = Faults::of(static_cast<std::uint32_t>(faults.size()), members);
  note_repeated_names(version);
  return version;
}

}  // namespace doric
