#include "host/eval/pipeline.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#include <sched.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

namespace doric {
namespace {

struct Batch {
  std::size_t first = 0;
  std::size_t end = 0;
  std::uint64_t weight = 0;
  Delivery delivery;
};

std::vector<Batch> cut(std::span<const std::uint64_t> weights, std::uint64_t most) {
  std::vector<Batch> batches;
  for (std::size_t index = 0; index < weights.size(); ++index) {
    if (batches.empty() || batches.back().weight + weights[index] > most) batches.push_back({index, index, 0, {}});
    ++batches.back().end;
    batches.back().weight += weights[index];
  }
  return batches;
}

}  // namespace

void run_batches(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads,
                 const BatchWork& work) {
  if (threads == 1) {
    for (const Batch& batch : cut(weights, batch_weight)) work(batch.first, batch.end, 0)();
    return;
  }
  // No batch that starts late may be more than a small part of a thread's share, so giants start first.
  const std::uint64_t small = std::accumulate(weights.begin(), weights.end(), std::uint64_t{0}) / threads / 32;
  std::vector<Batch> batches = cut(weights, std::min(batch_weight, small));
  std::ranges::stable_sort(batches, std::greater{}, [&](const Batch& batch) { return std::max(batch.weight, small); });

  auto next = batches.begin();
  std::map<std::size_t, Batch*> finished;
  std::size_t delivered = 0;
  const auto start = [&](tbb::flow_control& control) -> Batch* {
    if (next != batches.end()) return &*next++;
    control.stop();
    return nullptr;
  };
  const auto run = [&](Batch* batch) {
    batch->delivery =
        work(batch->first, batch->end, static_cast<unsigned>(tbb::this_task_arena::current_thread_index()));
    return batch;
  };
  const auto deliver = [&](Batch* batch) {
    finished.emplace(batch->first, batch);
    while (const auto ready = finished.extract(delivered)) {
      std::exchange(ready.mapped()->delivery, nullptr)();
      delivered = ready.mapped()->end;
    }
  };
  with_threads(threads, [&] {
    tbb::parallel_pipeline(std::size_t{4} * threads,
                           tbb::make_filter<void, Batch*>(tbb::filter_mode::serial_in_order, start) &
                               tbb::make_filter<Batch*, Batch*>(tbb::filter_mode::parallel, run) &
                               tbb::make_filter<Batch*, void>(tbb::filter_mode::serial_out_of_order, deliver));
  });
}

unsigned available_threads() {
  cpu_set_t cores;
  return static_cast<unsigned>(::sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                                                 : tbb::info::default_concurrency());
}

void with_threads(unsigned threads, const std::function<void()>& body) {
  // oneTBB has one thread a core unless it is told otherwise, and says so if it is asked for more.
  std::optional<tbb::global_control> more;
  if (threads > available_threads()) more.emplace(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(body);
}

}  // namespace doric
