// Measures the trials of one search, on the back end that was chosen for it.
#pragma once

#include <vector>

#include "host/metrics/settings.hpp"
#include "host/plan/monitor.hpp"
#include "kernels/backend.hpp"
#include "kernels/fitness.hpp"

namespace doric {

class FitnessMeter {
 public:
  // Under `cuda` the device opens, or this throws. Under `auto` it opens if so many trials repay its start.
  FitnessMeter(const fitness::TrainingSet& set, const fitness::LossRule& rule, const Settings& settings,
               double expected_trials, const Monitor& monitor);

  std::vector<std::uint64_t> measure(std::span<const fitness::Step> steps, std::span<const fitness::Trial> trials);

  std::string backend() const;
  // Returns why a GPU that was there could not be used, or nothing.
  const std::string& warning() const { return warning_; }

 private:
  void check_device(std::span<const fitness::Step> steps, std::span<const fitness::Trial> trials,
                    std::span<const std::uint64_t> losses) const;
  void give_up(const BackendError& cause);

  fitness::TrainingSet set_;
  fitness::LossRule rule_;
  Settings settings_;
  const Monitor& monitor_;
  std::unique_ptr<fitness::FitnessBackend> device_;
  std::string warning_;
};

}  // namespace doric
