#include "host/eval/evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/eval/top_k_versions.hpp"
#include "host/plan/validation.hpp"
#include "host/rank/one_version.hpp"
#include "io/base/encoding.hpp"
#include "io/base/hash.hpp"
#include "io/base/machine.hpp"
#include "io/base/strings.hpp"

namespace doric {

namespace {

// Under the effort protocol only a table of features is known to list all the candidates.
bool can_lack_coverage(const Options& options, std::span<const Method> more_methods) {
  return options.protocol == "top-k" || !options.features.empty() ||
         std::ranges::any_of(more_methods, [](const Method& method) { return method.features != nullptr; });
}

Plan plan_for(std::span<const std::string> names, const Options& options, bool has_coverage,
              std::vector<Method> more_methods) {
  if (!has_coverage && !can_lack_coverage(options, more_methods))
    throw Error("give the PATH of some coverage; only --protocol top-k and --features can do without");
  if (!has_coverage && options.sample_passing < 1) throw Error("--sample-passing needs coverage");
  return make_plan(names, options, std::move(more_methods), has_coverage);
}

void require_methods(const Plan& plan) {
  if (plan.methods().empty())
    throw Error(plan.has_coverage()
                    ? "the list of methods names no method"
                    : "with no coverage, there is nothing to judge without --ranking, --ranks or --features");
}

}  // namespace

Evaluator::Evaluator(std::span<const std::string> method_names, Options options, bool has_coverage,
                     std::vector<Method> more_methods)
    : options_(std::move(options)), plan_(plan_for(method_names, options_, has_coverage, std::move(more_methods))) {
  record_.threads = plan_.settings().threads;
  record_.started = time_now();
  record_.label = to_utf8(options_.label);
  record_.host = host_name();
  record_.processor = processor_name();
  record_methods();
}

void Evaluator::record_methods() {
  record_.formulas.clear();
  for (const Method& method : plan_.methods()) {
    if (method.family == user_family) record_.formulas.emplace_back(method.name, method.formula);
  }
  if (plan_.settings().protocol == Protocol::top_k) record_.methods = plan_.method_names();
}

void Evaluator::replan(Plan plan, decltype(Workload::observe) observe) {
  plan_ = std::move(plan);
  observe_ = std::move(observe);
  record_methods();
  record_.rankings.clear();
  statuses_ = {};
  warnings_ = warnings_of_opening_;
}

void Evaluator::record_learning(std::string model, std::string json, const std::string& warning) {
  if (!warning.empty()) warnings_.add(warning);
  record_.model = std::move(model);
  record_.learning = std::move(json);
}

void Evaluator::choose_for_top_k(const Options& reading) {
  held_ = versions_that_count(held_, options_, reading, plan_);
}

void Evaluator::open(const std::vector<std::string>& paths, std::optional<Shard> shard) {
  require_methods(plan_);
  const Stopwatch watch;
  const bool by_top_k = plan_.settings().protocol == Protocol::top_k;
  if (paths.empty() || !options_.versions.empty()) {
    open_listed_versions(paths, shard);
  } else {
    corpus_ = open_corpus(paths, options_, warnings_, !shard && !plan_.needs_whole_versions(), by_top_k);
    if (shard) record_.shard = {*shard, fmt::format("{:016x}", identity()), corpus_->size()};
    workload_ = make_workload(*corpus_, shard.value_or(Shard()));
    describe_input({paths, options_, corpus_->built_in_options()});
  }
  record_.find_seconds = watch.seconds();
  warnings_of_opening_ = warnings_;
}

// Under Top-k, the versions that count need not be those of the coverage.
void Evaluator::open_listed_versions(const std::vector<std::string>& paths, std::optional<Shard> shard) {
  if (!paths.empty()) corpus_ = open_corpus(paths, options_, warnings_);
  if (corpus_) held_ = hold_lazily(corpus_, {paths, options_});
  choose_for_top_k(options_);
  if (shard) {
    record_.shard = {*shard, fmt::format("{:016x}", identity()), held_.size()};
    std::erase_if(held_, [&, first = held_.data()](const auto& version) {
      return static_cast<std::size_t>(&version - first) % shard->count != shard->index;
    });
  }
  hold({paths, options_, corpus_ ? corpus_->built_in_options() : PackOptions()});
}

// Returns a hash of every input of the whole run, by which `merge` knows that its shards belong together.
std::uint64_t Evaluator::identity() const {
  std::uint64_t hash = corpus_ ? corpus_->identity() : 0;
  const auto add_rankings = [&](std::string_view name) {
    for (const Method& source : plan_.outside_sources()) {
      if (source.fingerprint) hash = hash_number(source.fingerprint(name), hash);
    }
  };
  for (std::size_t index = 0; held_.empty() && index < corpus_->size(); ++index) add_rankings(corpus_->name(index));
  for (const auto& [name, version] : held_) {
    hash = hash_bytes(name, hash);
    add_rankings(name);
    // A version with no coverage has only its faults for units.
    if (!version->origin()) hash = hash_bytes(version->whole()->units.text(), hash);
  }
  return hash;
}

void Evaluator::use(HeldCorpus versions, bool reported) {
  require_methods(plan_);
  held_ = std::move(versions);
  reported_ = reported;
  // Versions from several calls have no one set of paths and reading options to record.
  const std::shared_ptr<const Origin> first = held_.empty() ? nullptr : held_[0].second->origin();
  const bool shared =
      first && std::ranges::all_of(held_, [&](const auto& each) { return each.second->origin() == first; });
  const Origin origin = shared ? *first : held_.empty() ? Origin{{}, options_} : Origin();
  if (plan_.settings().protocol == Protocol::top_k || held_.empty()) choose_for_top_k(origin.options);
  hold(origin);
}

void Evaluator::hold(const Origin& origin) {
  workload_ = {{},
               [this](std::size_t index) { return std::string_view(held_[index].first); },
               [this](std::size_t index) { return held_[index].second->suspects(); },
               [this](std::size_t index) { return *held_[index].second->whole(); }};
  for (const auto& [name, version] : held_) workload_.weights.push_back(version->weight());
  workload_.projects = corpus_ ? corpus_->projects() : Projects(held_.size(), workload_.name);
  workload_.all_count = !options_.versions.empty();
  describe_input(origin);
}

void Evaluator::describe_input(const Origin& origin) {
  workload_.faults_given = !origin.options.faults.empty();
  const Options shaping = origin.shaping_options();
  workload_.level = read_options_of(shaping).level;
  std::ranges::transform(origin.paths, std::back_inserter(record_.paths), to_utf8);
  record_.settings = recorded_settings(options_, shaping);
}

// One shard's versions may all be misses, so `merge` checks the sum of the shards.
void Evaluator::check_rankings() {
  for (std::size_t index = 0; index < matches_.size(); ++index)
    record_.rankings.emplace_back(plan_.outside_sources()[index].name, matches_[index]);
  if (record_.shard && record_.shard->shard.count > 1) return;
  require_matches(plan_, matches_);
  for (const auto& [name, counts] : record_.rankings) {
    if (plan_.settings().protocol == Protocol::top_k && counts.missing > 0 &&
        counts.missing == statuses_.of(Status::ok))
      throw Error(
          fmt::format("the ranking {} has nothing for any of the {}", quote(name), counted(counts.missing, "version")));
  }
}

void Evaluator::collect_warnings(const ResultBatch& batch) {
  for (const VersionResult& version : batch.versions) {
    if (!reported_) warnings_.add(version.name, version.notes);
    warnings_.add(version.name, version.remarks);
    if (version.status == Status::unreadable && !(reported_ && held_[statuses_.total()].second->error()))
      warnings_.add_unreadable(version.name, version.detail);
    statuses_.add(version);
  }
  *record_.fingerprint += batch.fingerprint;
  for (std::size_t index = 0; index < batch.matches.size(); ++index) matches_[index] += batch.matches[index];
}

void Evaluator::run(Monitor& monitor, const BatchHandler& handle) {
  const Stopwatch watch;
  record_.fingerprint = 0;
  monitor.start(workload_.weights.size());
  matches_.assign(plan_.outside_sources().size(), {});
  workload_.observe = observe_;
  const BackendUsage usage = score_batches(workload_, plan_, [&](ResultBatch& batch) -> Delivery {
    monitor.throw_if_stopped();
    return [&, deliver = handle(batch)] {
      collect_warnings(batch);
      monitor.advance(batch.versions.size());
      deliver();
    };
  });
  if (!usage.warning.empty()) warnings_.add(usage.warning);
  record_.backend = usage.name();
  record_.cpu_versions = usage.cpu_versions;
  record_.gpu_versions = usage.gpu_versions;
  record_.score_seconds = watch.seconds();
  check_rankings();
}

ResultBatch Evaluator::run(Monitor& monitor) {
  ResultBatch all;
  const std::size_t cells = plan_.settings().protocol == Protocol::effort
                                ? workload_.weights.size() * plan_.methods().size() * plan_.settings().repeats
                                : 0;
  all.efforts.reserve(cells);
  all.ties.reserve(plan_.settings().keeps_ties() ? cells : 0);
  run(monitor, [&](ResultBatch& batch) -> Delivery {
    return [&] {
      std::ranges::move(batch.versions, std::back_inserter(all.versions));
      all.efforts.insert(all.efforts.end(), batch.efforts.begin(), batch.efforts.end());
      all.ties.insert(all.ties.end(), batch.ties.begin(), batch.ties.end());
    };
  });
  return all;
}

}  // namespace doric
