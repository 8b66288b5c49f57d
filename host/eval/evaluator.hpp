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

  // Call one of these two. Under Top-k there may be no paths, or no versions: then only outside methods run. With
  // `reported`, the caller has been warned of these versions' input already.
  void open(const std::vector<std::string>& paths, std::optional<Shard> shard = {});
  void use(HeldCorpus versions, bool reported);
  // After use(), the versions that will be scored.
  const HeldCorpus& versions() const { return held_; }

  // Scores every version, in bounded memory. A version that cannot be scored gets a status, and costs no other.
  void run(Monitor& monitor, const BatchHandler& handle);
  // The same, with all results kept.
  ResultBatch run(Monitor& monitor);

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
  void check_rankings();
  void take_note_of(const ResultBatch& batch);

  Options options_;
  Plan plan_;
  std::vector<MatchCounts> matches_;
  std::shared_ptr<const Corpus> corpus_;
  HeldCorpus held_;
  bool reported_ = false;
  Workload workload_;
  RunRecord record_;
  Warnings warnings_;
  StatusCounts statuses_;
};

}  // namespace doric
