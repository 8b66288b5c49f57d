// The one thread that talks to the device. It joins all threads' tasks into batches, and keeps several under way.
#include <algorithm>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>

#include "kernels/cuda/lane.hpp"
#include "kernels/cuda/probe.hpp"
#include "kernels/device.hpp"

namespace doric::gpu {
namespace {

// One batch goes up, one is scored and one comes down.
constexpr std::size_t lane_count = 3;
constexpr std::size_t mebibyte = std::size_t{1} << 20;
// A batch has no more standings than this, unless one version does.
constexpr std::size_t most_standings = 4 * mebibyte / sizeof(Standing);

// The one budget: half of the free memory, but no more than is quick to pin.
Footprint lane_size(std::size_t free_bytes) {
  const std::size_t share = free_bytes / 2 / lane_count / mebibyte;
  const std::size_t copied = std::min<std::size_t>(share / 4, 32);
  return {copied * mebibyte, copied * mebibyte, std::min<std::size_t>(share - 2 * copied, 1024) * mebibyte};
}

struct Request {
  std::span<const Task> tasks;
  std::size_t taken = 0;
  std::size_t unscored = 0;
  std::vector<std::optional<Scores>> scores = {};
  std::vector<std::shared_ptr<const std::byte>> bytes = {};
  bool being_copied = false;
};

// What the submitter and the tickets share.
struct Desk {
  std::mutex mutex;
  std::condition_variable work_came;
  std::condition_variable work_went;
  std::deque<std::shared_ptr<Request>> queue;
  std::exception_ptr failure;
  BackendCosts costs;
  bool closing = false;
};

class DeskTicket final : public Ticket {
 public:
  DeskTicket(std::shared_ptr<Desk> desk, std::span<const Task> tasks)
      : desk_(std::move(desk)), request_(std::make_shared<Request>(Request{tasks, 0, tasks.size()})) {
    request_->scores.resize(tasks.size());
    const std::scoped_lock lock(desk_->mutex);
    if (!tasks.empty()) desk_->queue.push_back(request_);
    desk_->work_came.notify_one();
  }
  DeskTicket(const DeskTicket&) = delete;
  DeskTicket& operator=(const DeskTicket&) = delete;
  ~DeskTicket() override {
    std::unique_lock lock(desk_->mutex);
    std::erase(desk_->queue, request_);
    desk_->work_went.wait(lock, [&] { return !request_->being_copied; });
  }

  bool ready() const override {
    const std::scoped_lock lock(desk_->mutex);
    return request_->unscored == 0 || desk_->failure;
  }

  std::span<const std::optional<Scores>> wait() override {
    std::unique_lock lock(desk_->mutex);
    desk_->work_went.wait(lock, [&] { return request_->unscored == 0 || desk_->failure; });
    if (request_->unscored != 0) std::rethrow_exception(desk_->failure);
    return request_->scores;
  }

 private:
  std::shared_ptr<Desk> desk_;
  std::shared_ptr<Request> request_;
};

// Lives on the submitter's thread.
class Traffic {
 public:
  Traffic(Desk& desk, const Job& job, bool condensed)
      : desk_(desk), size_(lane_size(probe_device(32 * mebibyte))), job_(job, condensed) {
    for (std::size_t index = 0; index < lane_count; ++index) lanes_.emplace_back(job_, size_);
  }

  // Before each wait, whatever can be queued on the device has been.
  void run() {
    for (std::size_t turn = 0;;) {
      Flight next{&lanes_[turn % lane_count]};
      if (!take_tasks(next)) return;
      const bool starting = !next.origins.empty();
      if (starting) {
        start(flights_.emplace_back(std::move(next)));
        ++turn;
      }
      if (resumed_ + (starting ? 1 : 0) < flights_.size()) {
        flights_[resumed_++].lane->resume();
        if (flights_.size() < lane_count) continue;
      }
      if (resumed_ > 0 && (!starting || flights_.size() == lane_count)) finish_oldest();
    }
  }

 private:
  struct Origin {
    std::shared_ptr<Request> request;
    std::size_t index;
  };
  struct Flight {
    Lane* lane;
    std::vector<Origin> origins = {};
    std::vector<Task> tasks = {};
  };

  bool suits(const Task& task) const {
    return job_.program.threads > 0 && task.marked.empty() != job_.condensed &&
           footprint_of(task, job_).within(lanes_[0].room());
  }

  // False once the device is closed. An idle device takes what there is; a busy one waits for a fair batch. Neither
  // takes more than a fair share, or the next batch would have nothing to overlap with.
  bool take_tasks(Flight& flight) {
    std::unique_lock lock(desk_.mutex);
    desk_.work_came.wait(lock, [&] { return desk_.closing || !desk_.queue.empty() || !flights_.empty(); });
    if (desk_.closing) return false;
    std::size_t waiting = 0;
    std::size_t under_way = 0;
    for (const auto& request : desk_.queue) waiting += request->tasks.size() - request->taken;
    for (const Flight& other : flights_) under_way += other.origins.size();
    if (4 * waiting < under_way) return true;
    const std::size_t share = std::min(std::max<std::size_t>((waiting + under_way) / lane_count, 16),
                                       1 + most_standings / (job_.program.formulas + 1));

    for (Footprint used; !desk_.queue.empty() && flight.tasks.size() < share;) {
      Request& request = *desk_.queue.front();
      const Task& task = request.tasks[request.taken];
      if (suits(task)) {
        used = used + footprint_of(task, job_);
        if (!used.within(flight.lane->room())) break;
        flight.origins.push_back({desk_.queue.front(), request.taken});
        flight.tasks.push_back(task);
        request.being_copied = true;
      } else if (--request.unscored == 0) {
        desk_.work_went.notify_all();
      }
      if (++request.taken == request.tasks.size()) desk_.queue.pop_front();
    }
    return true;
  }

  void start(const Flight& flight) {
    const auto copied = [&] {
      const std::scoped_lock lock(desk_.mutex);
      for (const Origin& origin : flight.origins) origin.request->being_copied = false;
      desk_.work_went.notify_all();
    };
    try {
      flight.lane->stage(flight.tasks);
    } catch (...) {
      copied();
      throw;
    }
    copied();
    flight.lane->start();
  }

  void finish_oldest() {
    const Flight flight = std::move(flights_.front());
    flights_.pop_front();
    --resumed_;
    const BatchScores batch = flight.lane->finish(costs_);
    const std::scoped_lock lock(desk_.mutex);
    for (std::size_t index = 0; index < flight.origins.size(); ++index) {
      Request& request = *flight.origins[index].request;
      request.scores[flight.origins[index].index] = batch.scores[index];
      if (request.bytes.empty() || request.bytes.back() != batch.bytes) request.bytes.push_back(batch.bytes);
      --request.unscored;
    }
    desk_.costs = costs_;
    desk_.work_went.notify_all();
  }

  Desk& desk_;
  Footprint size_;
  DeviceJob job_;
  std::deque<Lane> lanes_;
  std::deque<Flight> flights_;  // oldest first
  std::size_t resumed_ = 0;
  BackendCosts costs_;
};

class Submitter final : public Device {
 public:
  Submitter(const Job& job, bool condensed) {
    std::promise<void> opening;
    std::future<void> opened = opening.get_future();
    thread_ = std::jthread([&job, condensed, desk = desk_, promise = std::move(opening)]() mutable {
      std::optional<Traffic> traffic;
      try {
        traffic.emplace(*desk, job, condensed);
        promise.set_value();
        traffic->run();
      } catch (...) {
        if (!traffic) return promise.set_exception(std::current_exception());
        const std::scoped_lock lock(desk->mutex);
        desk->failure = std::current_exception();
        desk->work_went.notify_all();
      }
    });
    opened.get();
  }
  Submitter(const Submitter&) = delete;
  Submitter& operator=(const Submitter&) = delete;
  ~Submitter() override {
    const std::scoped_lock lock(desk_->mutex);
    desk_->closing = true;
    desk_->work_came.notify_one();
  }

  std::unique_ptr<Ticket> submit(std::span<const Task> tasks) override {
    return std::make_unique<DeskTicket>(desk_, tasks);
  }
  std::string name() const override { return DORIC_DEVICE_NAME; }
  BackendCosts costs() const override {
    const std::scoped_lock lock(desk_->mutex);
    return desk_->costs;
  }

 private:
  std::shared_ptr<Desk> desk_ = std::make_shared<Desk>();
  std::jthread thread_;
};

}  // namespace
}  // namespace doric::gpu

std::unique_ptr<doric::Device> doric::open_cuda_device(const Job& job, bool condensed) {
  return std::make_unique<gpu::Submitter>(job, condensed);
}
