// The GPU of one run, if the run has one. That is decided once, before any version is read.
#pragma once

#include <atomic>

#include "host/metrics/plan.hpp"
#include "kernels/device.hpp"

namespace doric {

// Returns an estimate of the seconds that a GPU would spare the plan's threads on this many versions.
double seconds_a_gpu_would_save(const Plan& plan, std::size_t versions);

// Any thread may call these.
class RunDevice {
 public:
  // Under `cuda` the device opens, or this throws. Under `auto` it opens if the work repays its start.
  RunDevice(const Plan& plan, std::size_t versions);

  // Returns null if the CPU does the work.
  Device* get() const { return has_failed_ ? nullptr : device_.get(); }
  // Under `auto` the CPU goes on alone. Under `cuda` the cause is thrown again, so call this while handling it.
  void give_up(const BackendError& cause);
  // Returns why a GPU that was there could not be used, or nothing. Call it once the workers have ended.
  const std::string& warning() const { return warning_; }

 private:
  const Plan& plan_;
  std::unique_ptr<Device> device_;
  std::atomic<bool> has_failed_ = false;
  std::string warning_;
};

}  // namespace doric
