// What the emulator has learnt from NVTX's pool calls.
#pragma once

#include <cstddef>

namespace doric::emulator {

// Returns whether these bytes start in a pool and do not lie within one of its arrays. Hold runtime_mutex().
bool leaves_its_array(const void* start, std::size_t bytes);

}  // namespace doric::emulator
