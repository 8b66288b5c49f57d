// Decides whether, and when, the GPU joins a run.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "host/metrics/plan.hpp"
#include "kernels/device.hpp"

namespace doric {

// Under `cuda` the device opens at once, or that throws. Under `auto` it opens on a thread of its own, once the work
// left repays that, and no work ever waits for it. Any thread may call these.
class GpuGate {
 public:
  GpuGate(const Plan& plan, std::uint64_t total_weight);
  GpuGate(const GpuGate&) = delete;
  GpuGate& operator=(const GpuGate&) = delete;
  ~GpuGate();

  // Null while there is none to use.
  Device* device() const { return shared_->usable; }

  // The CPU did work of this weight, and a GPU could have spared it these seconds.
  void report(std::uint64_t weight, double seconds);

  // The CPU goes on alone.
  void give_up(const std::exception& cause) { shared_->give_up(cause); }
  // Empty unless a GPU was there and could not be used.
  std::string warning() const;

 private:
  struct Shared {
    std::mutex mutex;
    std::condition_variable ended;
    bool run_is_over = false;
    std::string warning;
    std::unique_ptr<Device> device;
    std::atomic<Device*> usable = nullptr;
    std::atomic<bool> has_failed = false;

    void give_up(const std::exception& cause);
  };

  void start_helper();

  const Plan& plan_;
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  std::uint64_t total_weight_;
  std::uint64_t weight_done_ = 0;
  double seconds_done_ = 0;
  bool decided_;
  std::thread helper_;
};

// Whether a GPU of an earlier run is still starting or closing. That needs GpuLifetime::until_quick_exit.
bool gpu_is_still_busy();

}  // namespace doric
