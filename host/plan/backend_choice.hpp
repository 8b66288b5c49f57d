// The back end for work that is done in one piece, such as ranking one version.
#pragma once

#include "host/metrics/plan.hpp"

namespace doric {

// On the GPU, what is too large for the device still goes to the CPU. Throws if there is no usable device.
std::unique_ptr<Backend> make_backend(const Job& job, bool gpu, bool condensed);

}  // namespace doric
