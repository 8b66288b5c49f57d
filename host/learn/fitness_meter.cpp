#include "host/learn/fitness_meter.hpp"

#include "io/base/pipeline.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/device.hpp"

namespace doric {

FitnessMeter::FitnessMeter(const fitness::TrainingSet& set, const fitness::LossRule& rule, const Settings& settings,
                           double expected_trials, const Monitor& monitor)
    : set_(set), rule_(rule), settings_(settings), monitor_(monitor) {
  // This is one core's time for a formula of the usual size.
  constexpr double seconds_a_row = 2e-9;
  double rows = 0;
  for (const fitness::TrainingVersion& version : set.versions) rows += version.rows;
  const bool repays = seconds_a_row * rows * expected_trials / settings.threads >= settings.seconds_worth_a_gpu;
  try {
    if (settings.backend == BackendChoice::cuda || (settings.backend == BackendChoice::automatic && repays))
      device_ = fitness::open_cuda_fitness(set, rule);
  } catch (const BackendError& error) {
    give_up(error);
  }
}

// Under `cuda` the cause is thrown again, so this is called while handling it.
void FitnessMeter::give_up(const BackendError& cause) {
  if (settings_.backend == BackendChoice::cuda) throw;
  device_.reset();
  if (dynamic_cast<const NoDeviceError*>(&cause) == nullptr)
    warning_ = std::string(cause.what()) + "; the CPU did the work";
}

// The CPU measures the last trial of every batch again, which costs little beside the thousands before it.
void FitnessMeter::check_device(std::span<const fitness::Step> steps, std::span<const fitness::Trial> trials,
                                std::span<const std::uint64_t> losses) const {
  std::uint64_t expected = 0;
  fitness::measure_on_cpu(set_, rule_, steps, trials.last(1), &expected);
  if (expected != losses.back()) throw BackendError("the GPU failed its self-check: its results differ from the CPU's");
}

std::vector<std::uint64_t> FitnessMeter::measure(std::span<const fitness::Step> steps,
                                                 std::span<const fitness::Trial> trials) {
  std::vector<std::uint64_t> losses(trials.size());
  if (trials.empty()) return losses;
  try {
    if (device_) {
      device_->measure(steps, trials, losses.data());
      check_device(steps, trials, losses);
      return losses;
    }
  } catch (const BackendError& error) {
    give_up(error);
  }

  // A share has enough trials to repay fetching each version into the cache.
  const std::size_t share = std::clamp<std::size_t>(trials.size() / settings_.threads / 4, 16, 256);
  run_each((trials.size() + share - 1) / share, settings_.threads, [&](std::size_t index) {
    monitor_.throw_if_stopped();
    const std::size_t first = index * share;
    fitness::measure_on_cpu(set_, rule_, steps, trials.subspan(first, std::min(share, trials.size() - first)),
                            &losses[first]);
    return Delivery();
  });
  return losses;
}

std::string FitnessMeter::backend() const {
  return device_ ? device_->name() : "cpu/" + std::string(active_instruction_set());
}

}  // namespace doric
