// What a record says of when and where it was made.
#pragma once

#include <string>

namespace doric {

// Returns the time in UTC, as in 2026-12-24T23:56:34Z.
std::string time_now();
std::string host_name();
// The processor's model, or else its architecture.
std::string processor_name();

}  // namespace doric
