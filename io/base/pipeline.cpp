#include "io/base/pipeline.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <numeric>
#include <vector>

#include "io/base/threads.hpp"

namespace doric {
namespace {

// Returns the batches in the order in which to start them. So that all threads end together, batches shrink toward the
// end, and an item that is too heavy for its place goes to the front.
std::vector<Batch> schedule(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads) {
  std::uint64_t left = std::accumulate(weights.begin(), weights.end(), std::uint64_t{0});
  const std::uint64_t smallest_share = left / threads / 512;
  std::vector<Batch> batches;
  std::vector<Batch> oversized;
  for (std::size_t first = 0, end = 0; first < weights.size(); first = end) {
    const std::uint64_t share = threads == 1 ? UINT64_MAX : std::max(smallest_share, left / threads / 8);
    std::uint64_t weight = weights[end++];
    while (end < weights.size() && weight + weights[end] <= std::min(batch_weight, share)) weight += weights[end++];
    (weight / 2 > share ? oversized : batches).push_back({first, end});
    left -= weight;
  }
  std::ranges::stable_sort(oversized, std::greater{}, [&](const Batch& batch) { return weights[batch.first]; });
  batches.insert(batches.begin(), oversized.begin(), oversized.end());
  return batches;
}

// Runs the deliveries of finished batches in order, on one thread at a time. Worker 0 does so while it keeps up, so
// that the data which deliveries change stays in one core's cache and one thread's heap.
class OrderedDelivery {
 public:
  explicit OrderedDelivery(std::size_t most_backlog) : most_backlog_(most_backlog) {}

  void hand_in(Batch batch, Delivery delivery, bool by_deliverer) {
    std::unique_lock lock(mutex_);
    waiting_.emplace(batch.first, FinishedBatch{batch.end, std::move(delivery)});
    if (batch.first == delivered_) progress_.notify_all();
    if (++backlog_ <= most_backlog_ && !by_deliverer) return;
    lock.unlock();
    deliver_due();
  }

  void deliver_due() {
    std::unique_lock lock(mutex_);
    if (busy_) {
      // Results must not pile up where delivering is slower than working.
      progress_.wait(lock, [&] { return backlog_ <= most_backlog_ || failure_; });
      return;
    }
    busy_ = true;
    while (auto due = waiting_.extract(delivered_)) {
      delivered_ = due.mapped().end;
      lock.unlock();
      if (const Delivery deliver = std::move(due.mapped().delivery)) deliver();
      lock.lock();
      backlog_ -= backlog_ > 0 ? 1 : 0;
      progress_.notify_all();
    }
    busy_ = false;
    backlog_ = 0;
    progress_.notify_all();
  }

  bool is_backed_up(std::size_t most_waiting) {
    const std::scoped_lock lock(mutex_);
    return waiting_.size() > most_waiting;
  }

  void wait_for_room(std::size_t most_waiting) {
    while (is_backed_up(most_waiting)) {
      deliver_due();
      std::unique_lock lock(mutex_);
      progress_.wait(lock, [&] {
        return waiting_.size() <= most_waiting || failure_ || (!busy_ && waiting_.contains(delivered_));
      });
      if (failure_) return;
    }
  }

  // Call while handling an exception.
  void fail() {
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
    progress_.notify_all();
  }

  // Call once every thread has ended.
  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  struct FinishedBatch {
    std::size_t end;
    Delivery delivery;
  };

  std::mutex mutex_;
  std::condition_variable progress_;
  std::map<std::size_t, FinishedBatch> waiting_;  // by first item
  std::size_t delivered_ = 0;
  std::size_t backlog_ = 0;
  std::size_t most_backlog_;
  bool busy_ = false;
  std::exception_ptr failure_;
};

}  // namespace

void run_workers(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads,
                 const std::function<void(const BatchQueue& queue, unsigned worker)>& work) {
  const std::vector<Batch> batches = schedule(weights, batch_weight, threads);
  std::atomic<std::size_t> next = 0;
  OrderedDelivery deliveries(std::size_t{4} * threads);
  // Batches that start out of turn may wait for some that no thread has taken yet, so they must not count.
  const auto in_turn =
      std::is_sorted_until(batches.rbegin(), batches.rend(), [](Batch a, Batch b) { return a.first > b.first; });
  const std::size_t most_waiting = std::size_t{16} * threads + static_cast<std::size_t>(batches.rend() - in_turn);
  const auto is_backed_up = [&](std::size_t more) { return deliveries.is_backed_up(most_waiting + more); };
  const auto wait_for_room = [&](std::size_t more) { deliveries.wait_for_room(most_waiting + more); };
  const auto take = [&] {
    const std::size_t index = next++;
    return index < batches.size() ? std::optional(batches[index]) : std::nullopt;
  };
  run_on_threads(std::min<std::size_t>(threads, batches.size()), [&](unsigned worker) {
    const auto hand_in = [&](Batch batch, Delivery delivery) {
      deliveries.hand_in(batch, std::move(delivery), worker == 0);
    };
    try {
      work({take, hand_in, is_backed_up, wait_for_room}, worker);
      deliveries.deliver_due();
    } catch (...) {
      next = batches.size();
      deliveries.fail();
    }
  });
  deliveries.rethrow();
}

void run_batches(std::span<const std::uint64_t> weights, std::uint64_t batch_weight, unsigned threads,
                 const BatchWork& work) {
  run_workers(weights, batch_weight, threads, [&](const BatchQueue& queue, unsigned worker) {
    while (const auto batch = queue.take()) {
      queue.hand_in(*batch, work(batch->first, batch->end, worker));
      queue.wait_for_room(0);
    }
  });
}

void run_each(std::size_t items, unsigned threads, const std::function<Delivery(std::size_t item)>& work) {
  run_batches(std::vector<std::uint64_t>(items, 1), 1, threads,
              [&](std::size_t item, std::size_t /*end*/, unsigned /*worker*/) { return work(item); });
}

}  // namespace doric
