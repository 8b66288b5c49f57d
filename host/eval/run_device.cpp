#include "host/eval/run_device.hpp"

#include "host/plan/self_check.hpp"

namespace doric {
namespace {

// Where the device is kept, many short runs repay its start together, and one that failed is not tried again.
std::atomic<double> seconds_forgone_by_earlier_runs = 0;
std::atomic<bool> kept_device_has_failed = false;

bool repays_a_gpu(const Plan& plan, std::size_t versions) {
  double seconds = seconds_a_gpu_would_save(plan, versions);
  if (seconds == 0) return false;
  if (plan.job().keeps_device) {
    if (kept_device_has_failed) return false;
    seconds = seconds_forgone_by_earlier_runs += seconds;
  }
  return seconds >= plan.settings().seconds_worth_a_gpu;
}

}  // namespace

double seconds_a_gpu_would_save(const Plan& plan, std::size_t versions) {
  // These are one core's times on real versions. Feeding the GPU costs the host as much as some hundreds of formulas.
  constexpr double seconds_a_formula = 4e-8;
  constexpr double seconds_a_posterior = 4.5e-4;
  constexpr std::size_t formulas_that_feeding_costs = 500;
  const std::size_t formulas = std::max(plan.formula_columns().size(), formulas_that_feeding_costs);
  const double each = seconds_a_formula * static_cast<double>(formulas - formulas_that_feeding_costs) +
                      (plan.job().samples ? seconds_a_posterior : 0);
  return each * static_cast<double>(versions) / plan.settings().threads;
}

RunDevice::RunDevice(const Plan& plan, std::size_t versions) : plan_(plan) {
  const BackendChoice choice = plan.settings().backend;
  if (choice == BackendChoice::cpu || (choice == BackendChoice::automatic && !repays_a_gpu(plan, versions))) return;
  try {
    device_ = open_checked_device(plan.job(), true);
  } catch (const BackendError& error) {
    give_up(error);
  }
}

void RunDevice::give_up(const BackendError& cause) {
  if (plan_.settings().backend == BackendChoice::cuda) throw;
  if (has_failed_.exchange(true)) return;
  if (plan_.job().keeps_device) kept_device_has_failed = true;
  if (dynamic_cast<const NoDeviceError*>(&cause) == nullptr)
    warning_ = std::string(cause.what()) + "; the CPU did the work";
}

}  // namespace doric
