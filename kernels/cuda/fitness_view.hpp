// A batch of trials on the device, as the kernel takes it.
#pragma once

#include "kernels/fitness.hpp"

namespace doric::gpu {

struct FitnessView {
  const fitness::TrainingVersion* versions;  // their arrays lie on the device too
  const std::uint32_t* folds;
  const fitness::Step* steps;
  const fitness::Trial* trials;
  unsigned long long* losses;  // the type is that of atomicAdd()
  std::uint32_t version_count;
  std::uint32_t trial_count;
  fitness::LossRule rule;
};

}  // namespace doric::gpu
