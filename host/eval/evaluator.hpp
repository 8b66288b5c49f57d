// The main job, as every front end runs it: make an Evaluator, give it versions, and call run().
#pragma once

#include "host/corpus/loading.hpp"
#include "host/eval/run_record.hpp"
#include "host/metrics/status_counts.hpp"

namespace doric {

class Evaluator {
 public:
  // Checks the options and compiles the methods, as make_plan() does.
  Evaluator(std::span<const std::string> method_names, Options options, bool has_coverage,
            std::vector<Method> more_methods = {});

  // Scores other methods from the next run on, which starts afresh. `observe` is that of the Workload.
  void replan(Plan plan, decltype(Workload::observe) observe = nullptr);

  // Call one of these two. With features, or under Top-k, there may be no coverage. With
  // `reported`, the caller has been warned of these versions' input already.
  void open(const std::vector<std::string>& paths, std::optional<Shard> shard = {});
  void use(HeldCorpus versions, bool reported);
  // After use(), the versions that will be scored.
  const HeldCorpus& versions() const { return held_; }

  // Scores every version, in bounded memory. A version that cannot be scored gets a status, and costs no other.
  void run(Monitor& monitor, const BatchHandler& handle);
  // The same, with all results kept.
  ResultBatch run(Monitor& monitor);

  const Options& options() const { return options_; }
  std::size_t version_count() const { return workload_.weights.size(); }
  std::string_view version_name(std::size_t index) const { return workload_.name(index); }
  // Adds what was learnt to the record, and the warning unless it is empty.
  void record_learning(std::string model, std::string json, const std::string& warning);
  const Plan& plan() const { return plan_; }
  const RunRecord& record() const { return record_; }
  const Warnings& warnings() const { return warnings_; }
  const StatusCounts& statuses() const { return statuses_; }

 private:
  void choose_for_top_k(const Options& reading);
  void open_listed_versions(const std::vector<std::string>& paths, std::optional<Shard> shard);
  void hold(const Origin& origin);
  void describe_input(const Origin& origin);
  std::uint64_t identity() const;
  void record_methods();
  void check_rankings();
  void collect_warnings(const ResultBatch& batch);

  Options options_;
  Plan plan_;
  std::vector<MatchCounts> matches_;
  std::shared_ptr<const Corpus> corpus_;
  HeldCorpus held_;
  bool reported_ = false;
  Workload workload_;
  decltype(Workload::observe) observe_;
  Warnings warnings_of_opening_;
  RunRecord record_;
  Warnings warnings_;
  StatusCounts statuses_;
};

}  // namespace doric
