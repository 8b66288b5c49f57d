#include "host/engine/gpu_gate.hpp"

#include "host/engine/self_check.hpp"

namespace doric {
namespace {

std::atomic<int> busy_helpers = 0;
// Where the device is kept, many short runs repay its start together, and a start that failed is not tried again.
std::atomic<double> seconds_of_earlier_runs = 0;
enum class Start : std::uint8_t { not_tried, succeeded, failed };
std::atomic<Start> earlier_start = Start::not_tried;

}  // namespace

GpuGate::GpuGate(const Plan& plan, std::uint64_t total_weight)
    : plan_(plan), total_weight_(total_weight), decided_(plan.settings().backend != BackendChoice::automatic) {
  const bool is_auto = !decided_;
  const Start start = plan.job().keeps_device ? earlier_start.load() : Start::not_tried;
  decided_ = decided_ || start != Start::not_tried;
  // A kept device opens in no time, but the cheapest methods still gain nothing from it.
  const bool joins_at_once = is_auto && start == Start::succeeded && plan.cost() > 1;
  if (plan.settings().backend != BackendChoice::cuda && !joins_at_once) return;
  try {
    shared_->device = open_checked_device(plan.job(), plan.condenses());
    shared_->usable = shared_->device.get();
  } catch (const BackendError& error) {
    if (!is_auto) throw;
    give_up(error);
  }
}

GpuGate::~GpuGate() {
  if (helper_.joinable()) {
    std::unique_lock lock(shared_->mutex);
    shared_->run_is_over = true;
    shared_->ended.notify_all();
    lock.unlock();
    gpu_lifetime == GpuLifetime::until_quick_exit ? helper_.detach() : helper_.join();
  }
  if (!plan_.job().keeps_device) return;
  seconds_of_earlier_runs += seconds_done_ / plan_.settings().threads;
  if (shared_->has_failed || shared_->usable != nullptr)
    earlier_start = shared_->has_failed ? Start::failed : Start::succeeded;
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
  const double earlier = plan_.job().keeps_device ? seconds_of_earlier_runs.load() : 0;
  if (earlier + seconds_done_ < worth / 50 || earlier + left < worth) return;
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
    --busy_helpers;
  };
  ++busy_helpers;
  try {
    helper_ = std::thread(std::move(help));
  } catch (const std::system_error&) {
    --busy_helpers;
  }
}

void GpuGate::Shared::give_up(const std::exception& cause) {
  usable = nullptr;
  has_failed = true;
  const std::scoped_lock lock(mutex);
  if (warning.empty() && dynamic_cast<const NoDeviceError*>(&cause) == nullptr)
    warning = std::string(cause.what()) + "; the CPU did the work";
}

std::string GpuGate::warning() const {
  const std::scoped_lock lock(shared_->mutex);
  return shared_->warning;
}

bool gpu_is_still_busy() { return busy_helpers > 0; }

}  // namespace doric
