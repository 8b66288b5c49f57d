#include "host/python/run.hpp"

#include "host/cli/shared_options.hpp"
#include "host/cli/warnings.hpp"
#include "host/results/result_writer.hpp"

namespace doric::python {

Run::Run(HeldCorpus corpus, const cli::Arguments& arguments, const RunRecord::Pairs& callbacks)
    : corpus_(std::move(corpus)),
      given_(callbacks.size(), std::vector<std::vector<Key>>(corpus_.size())),
      plan_(choose(arguments, callbacks), cli::read_settings(arguments)) {}

std::vector<Method> Run::choose(const cli::Arguments& arguments, const RunRecord::Pairs& callbacks) const {
  std::vector<Method> own = cli::read_own_methods(arguments);
  for (std::size_t index = 0; index < callbacks.size(); ++index) {
    const auto& [name, meaning] = callbacks[index];
    if (method_key(name).empty()) throw Error("a ranking needs a name");
    own.push_back(outside_method(name, meaning, "rankings",
                                 [this, index](const VersionToRank& subject, std::vector<MethodWarning>&) {
                                   const std::vector<Key>& keys = given_[index][subject.index];
                                   if (keys.size() != subject.version.units.size())
                                     throw Error("a ranking gave no score for each unit");
                                   return keys;
                                 }));
  }
  return choose_methods(cli::read_method_names(arguments), std::move(own));
}

bool Run::is_usable(std::size_t version) const {
  const HeldVersion& held = *corpus_.at(version).second;
  return !held.error() && !held.suspects().faulty(plan_.settings().with_candidates).empty();
}

void Run::give(std::size_t callback, std::size_t version, std::span<const double> scores) {
  std::ranges::transform(scores, std::back_inserter(given_.at(callback).at(version)), outside_key);
}

std::vector<std::string> Run::evaluate(Watch& watch) {
  const Stopwatch stopwatch;
  const auto version = [&](std::size_t index) -> const HeldVersion& {
    watch.check();
    return *corpus_[index].second;
  };
  Workload workload{{},
                    [&](std::size_t index) { return std::string_view(corpus_[index].first); },
                    [&](std::size_t index) { return version(index).suspects(); },
                    [&](std::size_t index) { return *version(index).whole(); }};
  for (const auto& [name, held] : corpus_) workload.weights.push_back(held->weight());
  watch.start(corpus_.size());
  results_.efforts.reserve(corpus_.size() * plan_.methods().size());
  usage_ = doric::evaluate(workload, plan_, [&](ResultBatch& batch) -> Delivery {
    watch.advance(batch.versions.size());
    return [&] {
      std::ranges::move(batch.versions, std::back_inserter(results_.versions));
      results_.efforts.insert(results_.efforts.end(), batch.efforts.begin(), batch.efforts.end());
      results_.fingerprint += batch.fingerprint;
    };
  });
  given_.clear();
  seconds_ = stopwatch.seconds();

  const VersionResult& first = results_.versions.at(0);
  if (results_.efforts.empty()) throw Error("no version is usable; " + first.name + ": " + first.detail);
  // Loading has warned of the rest.
  cli::Warnings warnings;
  for (std::size_t index = 0; index < corpus_.size(); ++index) {
    const VersionResult& result = results_.versions[index];
    warnings.add(result.name, result.remarks);
    if (result.status == Status::unreadable && !corpus_[index].second->error())
      warnings.add_unreadable(result.name, result.detail);
  }
  std::vector<std::string> texts = warnings.all();
  if (!usage_.warning.empty()) texts.push_back(usage_.warning);
  return texts;
}

std::vector<GroupSummary> Run::summary() const {
  std::vector<GroupSummary> projects;
  Summariser summariser(plan_.methods().size(), [&](const GroupSummary& project) { projects.push_back(project); });
  summariser.add(results_);
  std::vector<GroupSummary> groups = summariser.finish();
  if (!groups.empty()) groups.insert(groups.begin() + 1, projects.begin(), projects.end());
  return groups;
}

void Run::save(const std::string& path) const {
  const std::shared_ptr<const Origin>& first = corpus_.at(0).second->origin();
  const bool shared = first && std::ranges::all_of(corpus_, [&](auto& each) { return each.second->origin() == first; });
  const Origin origin = shared ? *first : Origin();
  RunRecord record = describe_run(plan_, origin.options, origin.paths);
  record.note(usage_);
  record.fingerprint = results_.fingerprint;
  record.score_seconds = seconds_;
  ResultWriter writer(path, methods());
  writer.add(results_, writer.format(results_));
  writer.commit(record);
}

}  // namespace doric::python
