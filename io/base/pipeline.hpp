// Cuts a list into batches, works on them in parallel, and hands over the results in order.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

namespace doric {

// What is left to do for a batch, in order and by one thread at a time. It may be empty.
using Delivery = std::function<void()>;

// The items from `first` up to `end`.
struct Batch {
  std::size_t first = 0;
  std::size_t end = 0;
};

// One thread's end of the pipeline. It may hold several batches at once, and hand them in in any order.
struct BatchQueue {
  std::function<std::optional<Batch>()> take;
  std::function<void(Batch, Delivery)> hand_in;
  // Results must not pile up behind a slow batch, so call wait_for_room() before taking the next; but never while
  // holding one. Both allow some batches for each thread, and `more`.
  std::function<bool(std::size_t more)> is_backed_up;
  std::function<void(std::size_t more)> wait_for_room;
};

// Calls `work` once on each thread, which must hand in all that it takes. A batch weighs at most `batch_weight`,
// unless one item does. The first exception stops the work, and is thrown again here.
void run_workers(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads,
                 const std::function<void(const BatchQueue& queue, unsigned worker)>& work);

// Works on the items from `first` up to `end`. No two calls with the same `worker` overlap.
using BatchWork = std::function<Delivery(std::size_t first, std::size_t end, unsigned worker)>;

// The same, for work that takes one batch at a time. `worker` is below `threads`.
void run_batches(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads,
                 const BatchWork& work);

// The same, with each item a batch.
void run_each(std::size_t items, unsigned threads, const std::function<Delivery(std::size_t item)>& work);

}  // namespace doric
