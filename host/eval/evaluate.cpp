#include "host/eval/evaluate.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <queue>

#include "host/score/backend_choice.hpp"
#include "host/score/effort.hpp"
#include "io/corpus.hpp"

namespace doric {
namespace {

// The CPU wants a batch that stays in its cache, and a GPU one that is worth the round trip.
constexpr std::uint64_t cpu_batch_weight = std::uint64_t{3} << 20;
constexpr std::uint64_t gpu_batch_weight = std::uint64_t{128} << 20;

// Heaviest first, each to the shard that has least so far. Every shard works out the same division.
std::vector<std::size_t> share_of(const Corpus& corpus, Shard shard) {
  std::vector<std::size_t> versions(corpus.size());
  std::iota(versions.begin(), versions.end(), 0);
  if (shard.count == 1) return versions;
  std::ranges::stable_sort(versions, std::greater{}, [&](std::size_t index) { return corpus.weight(index); });
  using Load = std::pair<std::uint64_t, std::size_t>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads;
  for (std::size_t index = 0; index < std::min(shard.count, corpus.size()); ++index) loads.emplace(0, index);
  std::vector<std::size_t> share;
  for (const std::size_t version : versions) {
    const auto [load, index] = loads.top();
    loads.pop();
    loads.emplace(load + corpus.weight(version), index);
    if (index == shard.index) share.push_back(version);
  }
  std::ranges::sort(share);
  return share;
}

void describe(const Suspects& suspects, std::size_t faulty, VersionResult& result) {
  result.units = suspects.units;
  result.suspects = suspects.columns.suspects;
  result.failing = suspects.columns.failing;
  result.passing = suspects.columns.passing;
  result.faults = suspects.faults.count;
  result.faulty_suspects = static_cast<std::uint32_t>(faulty);
  if (result.failing == 0) {
    result.status = Status::no_failing_test;
    result.detail = "no test fails, so no unit is a suspect";
  } else if (result.faults == 0) {
    result.status = Status::no_faults_given;
    result.detail = "no fault file or fault mark was found; --faults names one";
  } else if (faulty == 0) {
    result.status = Status::fault_not_executed;
    result.detail = "no failing test covers a faulty unit";
  } else {
    result.status = Status::ok;
  }
}

class Worker {
 public:
  Worker(const Plan& plan, std::atomic<bool>& gpu) : plan_(plan), gpu_(gpu), meter_(plan) {}

  ResultBatch run(const Workload& workload, std::size_t first, std::size_t end) {
    ResultBatch batch;
    batch.versions.resize(end - first);
    for (std::size_t index = first; index < end; ++index) {
      VersionResult& result = batch.versions[index - first];
      result.name = workload.name(index);
      if (auto cause = try_reading([&] { load(workload.load(index), result); })) result.detail = std::move(*cause);
    }
    batch.efforts.resize(columns_.size() * plan_.methods().size());
    score(batch.efforts.data());
    usable_.clear();
    columns_.clear();
    faulty_.clear();
    return batch;
  }

 private:
  void load(Suspects suspects, VersionResult& result) {
    std::vector<std::uint32_t> faulty = suspects.faulty(plan_.settings().with_candidates);
    describe(suspects, faulty.size(), result);
    result.notes = std::move(suspects.notes);
    if (result.status != Status::ok) return;
    columns_.push_back(suspects.columns);
    faulty_.push_back(std::move(faulty));
    usable_.push_back(std::move(suspects));
  }

  void score(double* efforts) {
    try {
      if (!backend_) backend_ = make_backend(plan_, gpu_);
      backend_->score(columns_, [&](std::size_t index, const Scores& scores) {
        meter_.measure(scores, faulty_[index], efforts + index * plan_.methods().size());
      });
    } catch (const BackendError&) {
      if (plan_.settings().backend != BackendChoice::automatic) throw;
      // `auto` never fails for want of a GPU, not even halfway.
      gpu_ = false;
      backend_ = make_backend(plan_, false);
      score(efforts);
    }
  }

  const Plan& plan_;
  std::atomic<bool>& gpu_;
  EffortMeter meter_;
  std::unique_ptr<Backend> backend_;
  std::vector<Suspects> usable_;
  std::vector<Columns> columns_;
  std::vector<std::vector<std::uint32_t>> faulty_;
};

}  // namespace

Workload make_workload(const Corpus& corpus, Shard shard) {
  const auto share = std::make_shared<const std::vector<std::size_t>>(share_of(corpus, shard));
  Workload workload{{},
                    [&corpus, share](std::size_t index) { return corpus.name((*share)[index]); },
                    [&corpus, share](std::size_t index) { return corpus.suspects((*share)[index]); },
                    [&corpus, share](std::size_t first, std::size_t end) {
                      corpus.release(first == 0 ? 0 : (*share)[first - 1] + 1, (*share)[end - 1] + 1);
                    }};
  workload.weights.reserve(share->size());
  for (const std::size_t version : *share) workload.weights.push_back(corpus.weight(version));
  return workload;
}

std::string evaluate(const Workload& workload, const Plan& plan, const BatchHandler& handle) {
  std::atomic<bool> gpu = should_use_gpu(plan, workload.weights.size());
  std::vector<std::unique_ptr<Worker>> workers(plan.settings().threads);
  run_batches(workload.weights, gpu ? gpu_batch_weight : cpu_batch_weight, plan.settings().threads,
              [&](std::size_t first, std::size_t end, unsigned worker) -> Delivery {
                if (!workers[worker]) workers[worker] = std::make_unique<Worker>(plan, gpu);
                ResultBatch batch = workers[worker]->run(workload, first, end);
                // Pages go in order, as a neighbour at work would map them again. But a giant may wait long for its
                // turn.
                if (workload.weights[first] > cpu_batch_weight) workload.release(first, end);
                return [&workload, first, end, deliver = handle(std::move(batch))] {
                  workload.release(first, end);
                  deliver();
                };
              });
  return make_backend(plan, gpu)->name();
}

}  // namespace doric
