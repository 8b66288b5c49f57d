// Keeps what the formula kernels found, for later runs of the same job to take in their place. Those last seconds and
// not minutes, so the host's time can be measured in turns with the CPU path's.
#pragma once

#include <functional>
#include <string>

namespace doric::emulator {

// Calls `run` for the kernel of this name, unless the mock replays it.
void run_or_replay(const std::string& name, void* const* arguments, const std::function<void()>& run);

}  // namespace doric::emulator
