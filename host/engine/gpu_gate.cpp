#include "host/engine/gpu_gate.hpp"

#include "host/engine/self_check.hpp"

namespace doric {
namespace {

// Counts the threads that are still opening or closing a GPU after their run has ended. Exit waits for them.
struct DetachedThreads {
  std::mutex mutex;
  std::condition_variable changed;
  std::size_t count = 0;

  void add(int change) {
    const std::scoped_lock lock(mutex);
    count += static_cast<std::size_t>(change);
    changed.notify_all();
  }
  ~DetachedThreads() {
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return count == 0; });
  }
};

DetachedThreads& detached_threads() {
  static DetachedThreads all;
  return all;
}

}  // namespace

GpuGate::GpuGate(const Plan& plan, std::uint64_t total_weight)
    : plan_(plan), total_weight_(total_weight), decided_(plan.settings().backend != BackendChoice::automatic) {
  if (plan.settings().backend != BackendChoice::cuda) return;
  shared_->device = open_checked_device(plan.job(), plan.condenses());
  shared_->usable = shared_->device.get();
}

GpuGate::~GpuGate() {
  if (!helper_.joinable()) return;
  helper_.detach();
  const std::scoped_lock lock(shared_->mutex);
  shared_->run_is_over = true;
  shared_->ended.notify_all();
}

void GpuGate::report(std::uint64_t weight, double seconds) {
  const std::scoped_lock lock(shared_->mutex);
  if (decided_) return;
  weight_done_ += weight;
  seconds_done_ += seconds;
  const double worth = plan_.settings().seconds_worth_a_gpu;
  const double left = seconds_done_ / static_cast<double>(weight_done_) *
                      static_cast<double>(total_weight_ - weight_done_) / plan_.settings().threads;
  // The first batches run on cold caches, and say little about the rate.
  if (seconds_done_ < worth / 50 || left < worth) return;
  decided_ = true;
  start_helper();
}

// It has copies of all that it needs, since it may outlive the run.
void GpuGate::start_helper() {
  auto help = [shared = shared_, job = plan_.job(), program = *plan_.job().program,
               condensed = plan_.condenses()]() mutable {
    job.program = &program;
    try {
      const std::unique_ptr<Device> device = open_checked_device(job, condensed);
      std::unique_lock lock(shared->mutex);
      shared->usable = device.get();
      shared->ended.wait(lock, [&] { return shared->run_is_over; });
    } catch (const std::exception& error) {
      shared->give_up(error);
    }
    detached_threads().add(-1);
  };
  detached_threads().add(1);
  try {
    helper_ = std::thread(std::move(help));
  } catch (const std::system_error&) {
    detached_threads().add(-1);
  }
}

void GpuGate::Shared::give_up(const std::exception& cause) {
  usable = nullptr;
  const std::scoped_lock lock(mutex);
  if (warning.empty() && dynamic_cast<const NoDeviceError*>(&cause) == nullptr)
    warning = std::string(cause.what()) + "; the CPU did the work";
}

std::string GpuGate::warning() const {
  const std::scoped_lock lock(shared_->mutex);
  return shared_->warning;
}

bool gpu_is_still_busy() {
  const std::scoped_lock lock(detached_threads().mutex);
  return detached_threads().count > 0;
}

}  // namespace doric
