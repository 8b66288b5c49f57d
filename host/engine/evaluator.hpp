// The main job, as every front end runs it: make an Evaluator, give it versions, and call run().
#pragma once

#include "host/engine/loading.hpp"
#include "host/engine/run_record.hpp"
#include "host/metrics/status_counts.hpp"

namespace doric {

class Evaluator {
 public:
  // Checks the options and compiles the methods. With no names, those are all but the family `multi`. The caller's
  // own methods, from the options and from `more_methods`, come last.
  Evaluator(std::span<const std::string> method_names, Options options, std::vector<Method> more_methods = {});

  // Call one of these two. With `reported`, the caller has been warned of these versions' input already.
  void open(const std::vector<std::string>& paths, std::optional<Shard> shard = {});
  void use(HeldCorpus versions, bool reported);

  // Scores every version, in bounded memory. A version that cannot be scored gets a status, and costs no other.
  void run(Monitor& monitor, const BatchHandler& handle);
  // The same, with all results kept.
  ResultBatch run(Monitor& monitor);

  const Plan& plan() const { return plan_; }
  const RunRecord& record() const { return record_; }
  const Warnings& warnings() const { return warnings_; }
  const StatusCounts& statuses() const { return statuses_; }

 private:
  void take_note_of(const ResultBatch& batch);

  Options options_;
  Plan plan_;
  std::shared_ptr<const Corpus> corpus_;
  HeldCorpus held_;
  bool reported_ = false;
  Workload workload_;
  RunRecord record_;
  Warnings warnings_;
  StatusCounts statuses_;
};

}  // namespace doric
