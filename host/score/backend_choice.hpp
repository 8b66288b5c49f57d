// Decides between the CPU and the GPU.
#pragma once

#include "host/score/plan.hpp"

namespace doric {

// `cuda` without a usable device throws. `auto` takes the GPU only for work that should repay its start-up.
bool should_use_gpu(const Plan& plan, std::size_t versions);

inline std::unique_ptr<Backend> make_backend(const Plan& plan, bool gpu) {
  return gpu ? make_cuda_backend(plan.job()) : make_cpu_backend(plan.job());
}

// Whether the GPU gives the CPU's very bits on a small made-up version. False if there is no GPU.
bool gpu_passes_self_check(const Job& job);

}  // namespace doric
