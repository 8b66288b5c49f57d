#include "host/eval/score_batches.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <numeric>
#include <queue>

#include "host/eval/loaded_batch.hpp"
#include "host/eval/run_device.hpp"
#include "io/corpus/corpus.hpp"
#include "kernels/cpu/instruction_set.hpp"

namespace doric {
namespace {

// A batch stays in the CPU's cache. The GPU's submitter joins several into one.
constexpr std::uint64_t batch_weight = std::uint64_t{3} << 20;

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

// Reads batches and scores them. With a GPU, it reads on while its earlier batches are there.
class Worker {
 public:
  Worker(const Workload& workload, const Plan& plan, const BatchHandler& handle, RunDevice& device,
         const BatchQueue& queue)
      : workload_(workload), plan_(plan), handle_(handle), device_(device), queue_(queue), judge_(plan) {}

  void run() {
    while (const auto place = queue_.take()) {
      LoadedBatch& batch = pending_.emplace_back(workload_, plan_, *place);
      Device* const device = device_.get();
      if (device != nullptr) {
        batch.ticket = device->submit(batch.tasks);
        usage.gpu = device->name();
      }
      // A thread that holds a batch must not wait for room, as that may be the batch that all are waiting for.
      const std::size_t extra_room = device == nullptr ? 0 : 1024;
      while (!pending_.empty() && (is_oldest_due() || queue_.is_backed_up(extra_room))) finish_oldest();
      if (pending_.empty()) queue_.wait_for_room(extra_room);
    }
    while (!pending_.empty()) finish_oldest();
  }

  BackendUsage usage;

 private:
  // A run on the GPU may never need it.
  Backend& cpu() {
    if (!cpu_) cpu_ = make_cpu_backend(plan_.job());
    return *cpu_;
  }

  // Sampling has a warp for each chain, so it takes some 1,500 versions under way to fill a large card.
  bool may_send() const {
    if (pending_.size() < most_pending_) return true;
    if (!plan_.job().samples) return false;
    std::uint64_t versions = 0;
    std::uint64_t weight = 0;
    for (const LoadedBatch& batch : pending_) {
      versions += batch.results.versions.size();
      weight += batch.weight;
    }
    return versions * plan_.settings().threads < 1536 && weight * plan_.settings().threads < std::uint64_t{1} << 30;
  }

  bool is_oldest_due() const { return !pending_.front().ticket || pending_.front().ticket->ready() || !may_send(); }

  // Returns nothing if the CPU must do it all.
  std::span<const std::optional<Scores>> collect(LoadedBatch& batch) {
    try {
      if (batch.ticket) return batch.ticket->wait();
    } catch (const BackendError& error) {
      device_.give_up(error);
    }
    return {};
  }

  void score_on_cpu(LoadedBatch& batch, std::size_t first, std::size_t count) {
    cpu().score(std::span(batch.tasks).subspan(first, count),
                [&](std::size_t index, const Scores& scores) { measure(batch, first + index, scores); });
    usage.cpu_versions += count;
  }

  // Without samples of the suite, one task serves all the repeats of its version.
  void measure(LoadedBatch& batch, std::size_t task, const Scores& scores) {
    const std::size_t methods = plan_.methods().size();
    const std::uint32_t repeats = plan_.settings().repeats;
    const std::size_t rows = plan_.settings().samples_tests() ? 1 : repeats;
    const LoadedBatch::Scored& scored = batch.scored[task * rows / repeats];
    ResultBatch& results = batch.results;
    VersionResult& result = results.versions[scored.result];
    const auto cause = try_reading([&] {
      if (workload_.observe) workload_.observe(scores, scored.version);
      for (std::size_t row = task * rows; row < (task + 1) * rows && result.status == Status::ok; ++row) {
        const auto repeat = static_cast<std::uint32_t>(row % repeats);
        const std::size_t ranks = result.ranks.size() / repeats;
        judge_.set_repeat(repeat);
        std::vector<MethodWarning> remarks =
            plan_.settings().protocol == Protocol::top_k
                ? judge_.find_ranks(scores, scored.version, std::span(result.ranks).subspan(repeat * ranks, ranks))
                : judge_.find_efforts(scores, scored.version, &results.efforts[row * methods],
                                      results.ties.empty() ? nullptr : &results.ties[row * methods]);
        if (repeat == 0) std::ranges::move(remarks, std::back_inserter(result.remarks));
      }
    });
    if (cause) LoadedBatch::give_up(result, result.name + ": " + *cause, workload_);
  }

  // A version that turned out to be past a limit has no row of efforts or ties.
  template <class Cell>
  void drop_failed_rows(const LoadedBatch& batch, Buffer<Cell>& cells) const {
    const std::size_t width = plan_.methods().size() * plan_.settings().repeats;
    std::size_t kept = 0;
    for (std::size_t row = 0; !cells.empty() && row < batch.scored.size(); ++row) {
      if (batch.results.versions[batch.scored[row].result].status != Status::ok) continue;
      if (kept != row) std::copy_n(cells.data() + row * width, width, cells.data() + kept * width);
      ++kept;
    }
    cells.resize(kept * width);
  }

  void finish_oldest() {
    LoadedBatch& batch = pending_.front();
    const auto from_gpu = collect(batch);
    if (plan_.settings().protocol == Protocol::effort) {
      batch.results.efforts.resize(batch.scored.size() * plan_.methods().size() * plan_.settings().repeats);
      batch.results.ties.resize(plan_.settings().keeps_ties() ? batch.results.efforts.size() : 0);
    }
    if (from_gpu.empty() && !batch.tasks.empty()) score_on_cpu(batch, 0, batch.tasks.size());
    for (std::size_t index = 0; index < from_gpu.size(); ++index) {
      const std::optional<Scores>& scores = from_gpu[index];
      scores ? measure(batch, index, *scores) : score_on_cpu(batch, index, 1);
      usage.gpu_versions += scores ? 1 : 0;
    }
    drop_failed_rows(batch, batch.results.efforts);
    drop_failed_rows(batch, batch.results.ties);
    const auto results = std::make_shared<ResultBatch>(std::move(batch.results));
    const Batch place = batch.place;
    pending_.pop_front();
    queue_.hand_in(place, [results, deliver = handle_(*results)] { deliver(); });
  }

  const Workload& workload_;
  const Plan& plan_;
  const BatchHandler& handle_;
  RunDevice& device_;
  const BatchQueue& queue_;
  // Some 64 from all workers keep the device busy. More would only take memory.
  std::size_t most_pending_ = std::clamp(64 / plan_.settings().threads, 2U, 8U);
  Judge judge_;
  std::unique_ptr<Backend> cpu_;
  std::deque<LoadedBatch> pending_;  // oldest first
};

}  // namespace

Workload make_workload(const Corpus& corpus, Shard shard) {
  const auto share = std::make_shared<const std::vector<std::size_t>>(share_of(corpus, shard));
  Workload workload{{},
                    [&corpus, share](std::size_t index) { return corpus.name((*share)[index]); },
                    [&corpus, share](std::size_t index) { return corpus.suspects((*share)[index]); },
                    [&corpus, share](std::size_t index) { return corpus.read((*share)[index]); }};
  workload.projects = corpus.projects();
  // A shard's versions are no neighbours.
  if (shard.count == 1) {
    workload.batch_loader = [&corpus](Batch batch) -> Workload::Loader {
      const auto ahead = std::make_shared<const Pack::Bytes>(corpus.read_ahead(batch.first, batch.end - 1));
      return [&corpus, ahead](std::size_t index) { return corpus.suspects(index, ahead.get()); };
    };
  }
  workload.weights.reserve(share->size());
  for (const std::size_t version : *share) workload.weights.push_back(corpus.weight(version));
  return workload;
}

std::string BackendUsage::name() const {
  const std::string cpu = "cpu/" + std::string(active_instruction_set());
  return gpu_versions == 0 ? cpu : cpu_versions == 0 ? gpu : gpu + "+" + cpu;
}

BackendUsage score_batches(const Workload& workload, const Plan& plan, const BatchHandler& handle) {
  RunDevice device(plan, workload.weights.size() * (plan.settings().samples_tests() ? plan.settings().repeats : 1));
  std::vector<BackendUsage> usages(plan.settings().threads);
  run_workers(workload.weights, batch_weight / plan.cost(), plan.settings().threads,
              [&](const BatchQueue& queue, unsigned index) {
                Worker worker(workload, plan, handle, device, queue);
                worker.run();
                usages[index] = worker.usage;
              });
  BackendUsage total;
  for (const BackendUsage& usage : usages) {
    total.cpu_versions += usage.cpu_versions;
    total.gpu_versions += usage.gpu_versions;
    if (!usage.gpu.empty()) total.gpu = usage.gpu;
  }
  total.warning = device.warning();
  if (plan.settings().backend == BackendChoice::cuda && total.cpu_versions > 0)
    total.warning = fmt::format("versions that do not suit the GPU, and went to the CPU: {}", total.cpu_versions);
  return total;
}

}  // namespace doric
