#include "host/engine/evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/validation.hpp"
#include "host/methods/catalogue.hpp"
#include "io/base/encoding.hpp"

namespace doric {
namespace {

Plan make_plan(std::span<const std::string> names, const Options& options, std::vector<Method> more_methods) {
  std::vector<Method> own = own_methods(options);
  std::ranges::move(more_methods, std::back_inserter(own));
  return {choose_methods(names, std::move(own)), settings_of(options)};
}

}  // namespace

Evaluator::Evaluator(std::span<const std::string> method_names, Options options, std::vector<Method> more_methods)
    : options_(std::move(options)), plan_(make_plan(method_names, options_, std::move(more_methods))) {
  record_.threads = plan_.settings().threads;
  for (const Method& method : plan_.methods()) {
    if (method.family == user_family) record_.formulas.emplace_back(method.name, method.formula);
  }
}

void Evaluator::open(const std::vector<std::string>& paths, std::optional<Shard> shard) {
  const Stopwatch watch;
  corpus_ = open_corpus(paths, options_, warnings_, !shard && !plan_.has_outside_rankings());
  if (shard) record_.shard = {*shard, fmt::format("{:016x}", corpus_->identity()), corpus_->size()};
  workload_ = make_workload(*corpus_, shard.value_or(Shard()));
  workload_.faults_given = !options_.faults.empty();
  std::ranges::transform(paths, std::back_inserter(record_.paths), to_utf8);
  record_.settings = recorded_settings(options_, options_);
  record_.find_seconds = watch.seconds();
}

void Evaluator::use(HeldCorpus versions, bool reported) {
  held_ = std::move(versions);
  reported_ = reported;
  workload_ = {{},
               [this](std::size_t index) { return std::string_view(held_[index].first); },
               [this](std::size_t index) { return held_[index].second->suspects(); },
               [this](std::size_t index) { return *held_[index].second->whole(); }};
  for (const auto& [name, version] : held_) workload_.weights.push_back(version->weight());
  // Versions from several calls have no one set of paths and reading options to record.
  const std::shared_ptr<const Origin> first = held_.empty() ? nullptr : held_[0].second->origin();
  const bool shared =
      first && std::ranges::all_of(held_, [&](const auto& each) { return each.second->origin() == first; });
  const Origin origin = shared ? *first : Origin();
  workload_.faults_given = !origin.options.faults.empty();
  std::ranges::transform(origin.paths, std::back_inserter(record_.paths), to_utf8);
  record_.settings = recorded_settings(options_, origin.options);
}

void Evaluator::take_note_of(const ResultBatch& batch) {
  for (const VersionResult& version : batch.versions) {
    if (!reported_) warnings_.add(version.name, version.notes);
    warnings_.add(version.name, version.remarks);
    if (version.status == Status::unreadable && !(reported_ && held_[statuses_.total()].second->error()))
      warnings_.add_unreadable(version.name, version.detail);
    statuses_.add(version);
  }
  *record_.fingerprint += batch.fingerprint;
}

void Evaluator::run(Monitor& monitor, const BatchHandler& handle) {
  const Stopwatch watch;
  record_.fingerprint = 0;
  monitor.start(workload_.weights.size());
  const BackendUsage usage = score_batches(workload_, plan_, [&](ResultBatch& batch) -> Delivery {
    monitor.throw_if_stopped();
    return [&, deliver = handle(batch)] {
      take_note_of(batch);
      monitor.advance(batch.versions.size());
      deliver();
    };
  });
  if (!usage.warning.empty()) warnings_.add(usage.warning);
  record_.backend = usage.name();
  record_.cpu_versions = usage.cpu_versions;
  record_.gpu_versions = usage.gpu_versions;
  record_.score_seconds = watch.seconds();
}

ResultBatch Evaluator::run(Monitor& monitor) {
  ResultBatch all;
  all.efforts.reserve(workload_.weights.size() * plan_.methods().size());
  run(monitor, [&](ResultBatch& batch) -> Delivery {
    return [&] {
      std::ranges::move(batch.versions, std::back_inserter(all.versions));
      all.efforts.insert(all.efforts.end(), batch.efforts.begin(), batch.efforts.end());
    };
  });
  return all;
}

}  // namespace doric
