// The loop under every evaluation: read, batch, score and measure every version, in bounded memory.
#pragma once

#include "host/metrics/plan.hpp"
#include "host/metrics/version_result.hpp"
#include "io/base/pipeline.hpp"
#include "io/model/suspects.hpp"
#include "io/names/version_id.hpp"

namespace doric {

class Corpus;
struct JudgedVersion;

// Versions to score, in order of name. `load` is called from many threads, and may throw an Error.
struct Workload {
  using Loader = std::function<Suspects(std::size_t)>;

  std::vector<std::uint64_t> weights;
  std::function<std::string_view(std::size_t)> name;
  Loader load;
  std::function<Version(std::size_t)> read = nullptr;  // in place of `load`, for outside rankings
  // If set, this gives a quicker `load` for one batch, which must outlive the suspects that it loads.
  std::function<Loader(Batch)> batch_loader = nullptr;
  bool faults_given = false;        // set if the user named the fault files, so that no message asks for them
  bool all_count = false;           // set under Top-k if the user listed the versions that count
  Level level = Level::as_written;  // that outside rankings are lifted to
  Projects projects = {};
  // If set, this is shown the scores of each version that has a faulty suspect, on any thread.
  std::function<void(const Scores&, const JudgedVersion&)> observe = nullptr;
};

struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

// One share of the corpus, balanced by size. The corpus must outlive the result.
Workload make_workload(const Corpus& corpus, Shard shard = {});

// Runs on the thread that scored the batch. What it returns runs in order, one at a time, and the batch lasts until
// then.
using BatchHandler = std::function<Delivery(ResultBatch&)>;

// Who scored how many of the usable versions.
struct BackendUsage {
  std::size_t cpu_versions = 0;
  std::size_t gpu_versions = 0;
  std::string gpu;      // its name
  std::string warning;  // why a GPU that was there did not do all the work

  std::string name() const;
};

BackendUsage score_batches(const Workload& workload, const Plan& plan, const BatchHandler& handle);

}  // namespace doric
