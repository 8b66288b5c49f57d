// Cuts a list into batches, works on them in parallel, and hands over the results in order.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

namespace doric {

// What is left to do for a batch, in order and by one thread at a time. It may be empty.
using Delivery = std::function<void()>;

// Works on the items from `first` up to `end`. No two calls with the same `worker` overlap.
using BatchWork = std::function<Delivery(std::size_t first, std::size_t end, unsigned worker)>;

// A batch weighs at most `batch_weight`, unless one item does; `worker` is below `threads`. The first exception
// stops the work, and is thrown again here.
void run_batches(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads,
                 const BatchWork& work);

// The same, with each item a batch.
void run_each(std::size_t items, unsigned threads, const std::function<Delivery(std::size_t item)>& work);

}  // namespace doric
