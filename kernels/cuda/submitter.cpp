// The one thread that talks to the device. It joins all threads' tasks into batches, and keeps several under way.
#include <algorithm>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>

#include "kernels/cuda/device_memory.hpp"
#include "kernels/device.hpp"

namespace doric::gpu {
namespace {

constexpr std::size_t stream_count = DeviceMemory::stream_count;
constexpr std::size_t mebibyte = std::size_t{1} << 20;
// A batch has no more standings than this, unless one version does.
constexpr std::size_t most_standings = 4 * mebibyte / sizeof(Standing);

struct Request {
  std::span<const Task> tasks;
  std::size_t taken = 0;
  std::size_t unscored = 0;
  std::vector<std::optional<Scores>> scores = {};
  std::vector<std::shared_ptr<const std::byte>> bytes = {};
  bool being_copied = false;
};

// The requests that wait for the device. The submitter's thread and the tickets share it, under its mutex.
struct RequestQueue {
  std::mutex mutex;
  std::condition_variable work_came;
  std::condition_variable work_went;
  std::deque<std::shared_ptr<Request>> queue;
  std::exception_ptr failure;
  BackendCosts costs;
  bool closing = false;
};

class QueueTicket final : public Ticket {
 public:
  QueueTicket(std::shared_ptr<RequestQueue> shared, std::span<const Task> tasks)
      : shared_(std::move(shared)), request_(std::make_shared<Request>(Request{tasks, 0, tasks.size()})) {
    request_->scores.resize(tasks.size());
    const std::scoped_lock lock(shared_->mutex);
    if (!tasks.empty()) shared_->queue.push_back(request_);
    shared_->work_came.notify_one();
  }
  QueueTicket(const QueueTicket&) = delete;
  QueueTicket& operator=(const QueueTicket&) = delete;
  ~QueueTicket() override {
    std::unique_lock lock(shared_->mutex);
    std::erase(shared_->queue, request_);
    shared_->work_went.wait(lock, [&] { return !request_->being_copied; });
  }

  bool ready() const override {
    const std::scoped_lock lock(shared_->mutex);
    return request_->unscored == 0 || shared_->failure;
  }

  std::span<const std::optional<Scores>> wait() override {
    std::unique_lock lock(shared_->mutex);
    shared_->work_went.wait(lock, [&] { return request_->unscored == 0 || shared_->failure; });
    if (request_->unscored != 0) std::rethrow_exception(shared_->failure);
    return request_->scores;
  }

 private:
  std::shared_ptr<RequestQueue> shared_;
  std::shared_ptr<Request> request_;
};

// Joins queued tasks into batches, and moves each through its stream. It lives on the submitter's thread.
class BatchScheduler {
 public:
  BatchScheduler(RequestQueue& shared, const Job& job, bool condensed)
      : shared_(shared), memory_(DeviceMemory::acquire(job.keeps_device)), job_(job, condensed, memory_->program) {}

  // Call once run() has returned. After a failure, the memory is freed instead.
  void close() {
    if (!job_.settings.keeps_device) return;
    while (!in_flight_.empty()) {
      if (resumed_ == 0) in_flight_[resumed_++].stream->resume();
      finish_oldest();
    }
    DeviceMemory::keep(std::move(memory_));
  }

  // Before each wait, whatever can be queued on the device has been.
  void run() {
    for (std::size_t turn = 0;;) {
      BatchInFlight next{&memory_->streams[turn % stream_count]};
      if (!take_tasks(next)) return;
      const bool starting = !next.origins.empty();
      if (starting) {
        start(in_flight_.emplace_back(std::move(next)));
        ++turn;
      }
      if (resumed_ + (starting ? 1 : 0) < in_flight_.size()) {
        in_flight_[resumed_++].stream->resume();
        if (in_flight_.size() < stream_count) continue;
      }
      if (resumed_ > 0 && (!starting || in_flight_.size() == stream_count)) finish_oldest();
    }
  }

 private:
  struct Origin {
    std::shared_ptr<Request> request;
    std::size_t index;
  };
  struct BatchInFlight {
    BatchStream* stream;
    std::vector<Origin> origins = {};
    std::vector<Task> tasks = {};
  };

  bool suits(const Task& task) const {
    return job_.program.threads > 0 && task.marked.empty() != job_.condensed && is_quick_to_condense(task, job_) &&
           (!job_.settings.samples || !memory_->has_watchdog || is_quick_to_sample(task.columns)) &&
           footprint_of(task, job_).within(memory_->streams[0].room());
  }

  // Returns false once the device is closed. An idle device takes what there is; a busy one waits for a fair batch.
  // Neither takes more than a fair share, or the next batch would have nothing to overlap with.
  bool take_tasks(BatchInFlight& in_flight) {
    std::unique_lock lock(shared_.mutex);
    shared_.work_came.wait(lock, [&] { return shared_.closing || !shared_.queue.empty() || !in_flight_.empty(); });
    if (shared_.closing) return false;
    std::size_t waiting = 0;
    std::size_t under_way = 0;
    for (const auto& request : shared_.queue) waiting += request->tasks.size() - request->taken;
    for (const BatchInFlight& other : in_flight_) under_way += other.origins.size();
    if (4 * waiting < under_way) return true;
    const std::size_t share = std::min(std::max<std::size_t>((waiting + under_way) / stream_count, 16),
                                       1 + most_standings / (job_.program.formulas + 1));

    for (Footprint used; !shared_.queue.empty() && in_flight.tasks.size() < share;) {
      Request& request = *shared_.queue.front();
      const Task& task = request.tasks[request.taken];
      if (suits(task)) {
        if (!in_flight.tasks.empty() && sends_counts(task, job_) != sends_counts(in_flight.tasks[0], job_)) break;
        used = used + footprint_of(task, job_);
        if (!used.within(in_flight.stream->room())) break;
        in_flight.origins.push_back({shared_.queue.front(), request.taken});
        in_flight.tasks.push_back(task);
        request.being_copied = true;
      } else if (--request.unscored == 0) {
        shared_.work_went.notify_all();
      }
      if (++request.taken == request.tasks.size()) shared_.queue.pop_front();
    }
    return true;
  }

  void start(const BatchInFlight& in_flight) {
    const auto copied = [&] {
      const std::scoped_lock lock(shared_.mutex);
      for (const Origin& origin : in_flight.origins) origin.request->being_copied = false;
      shared_.work_went.notify_all();
    };
    try {
      in_flight.stream->stage(job_, in_flight.tasks);
    } catch (...) {
      copied();
      throw;
    }
    copied();
    in_flight.stream->start();
  }

  void finish_oldest() {
    const BatchInFlight in_flight = std::move(in_flight_.front());
    in_flight_.pop_front();
    --resumed_;
    const BatchScores batch = in_flight.stream->finish(costs_);
    const std::scoped_lock lock(shared_.mutex);
    for (std::size_t index = 0; index < in_flight.origins.size(); ++index) {
      Request& request = *in_flight.origins[index].request;
      request.scores[in_flight.origins[index].index] = batch.scores[index];
      if (request.bytes.empty() || request.bytes.back() != batch.bytes) request.bytes.push_back(batch.bytes);
      --request.unscored;
    }
    shared_.costs = costs_;
    shared_.work_went.notify_all();
  }

  RequestQueue& shared_;
  std::unique_ptr<DeviceMemory> memory_;
  DeviceJob job_;
  std::deque<BatchInFlight> in_flight_;  // oldest first
  std::size_t resumed_ = 0;
  BackendCosts costs_;
};

class Submitter final : public Device {
 public:
  Submitter(const Job& job, bool condensed) {
    std::promise<void> opening;
    std::future<void> opened = opening.get_future();
    thread_ = std::jthread([&job, condensed, shared = shared_, promise = std::move(opening)]() mutable {
      std::optional<BatchScheduler> scheduler;
      try {
        scheduler.emplace(*shared, job, condensed);
        promise.set_value();
        scheduler->run();
        scheduler->close();
      } catch (...) {
        if (!scheduler) return promise.set_exception(std::current_exception());
        const std::scoped_lock lock(shared->mutex);
        shared->failure = std::current_exception();
        shared->work_went.notify_all();
      }
    });
    opened.get();
  }
  Submitter(const Submitter&) = delete;
  Submitter& operator=(const Submitter&) = delete;
  ~Submitter() override {
    const std::scoped_lock lock(shared_->mutex);
    shared_->closing = true;
    shared_->work_came.notify_one();
  }

  std::unique_ptr<Ticket> submit(std::span<const Task> tasks) override {
    return std::make_unique<QueueTicket>(shared_, tasks);
  }
  std::string name() const override { return DORIC_DEVICE_NAME; }
  BackendCosts costs() const override {
    const std::scoped_lock lock(shared_->mutex);
    return shared_->costs;
  }

 private:
  std::shared_ptr<RequestQueue> shared_ = std::make_shared<RequestQueue>();
  std::jthread thread_;
};

}  // namespace
}  // namespace doric::gpu

std::unique_ptr<doric::Device> doric::open_cuda_device(const Job& job, bool condensed) {
  return std::make_unique<gpu::Submitter>(job, condensed);
}
