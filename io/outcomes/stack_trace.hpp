// Finds the frames in what a failing test printed, whatever its language.
#pragma once

#include "io/model/version.hpp"

namespace doric {

// Each frame comes once, innermost first, and a root cause comes before what wraps it.
std::vector<Frame> parse_stack_trace(std::string_view output);

}  // namespace doric
