// Cuts a corpus into batches, works on them in parallel, and hands over the results in order.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace doric {

// What is left to do for a batch, in order and by one thread at a time.
using Delivery = std::function<void()>;

// Works on the items from `first` up to `end`. No two calls with the same `worker` overlap.
using BatchWork = std::function<Delivery(std::size_t first, std::size_t end, unsigned worker)>;

// A batch weighs at most `batch_weight`, unless one item does; `worker` is below `threads`.
void run_batches(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads,
                 const BatchWork& work);

// The cores that this process may use.
unsigned available_threads();

// Runs `body` with at most this many threads for anything parallel inside it.
void with_threads(unsigned threads, const std::function<void()>& body);

}  // namespace doric
