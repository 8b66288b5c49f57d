// JaCoCo and gcov both miss the line that throws, though the failure's stack trace names it.
#pragma once

#include "io/model/version.hpp"

namespace doric {

// Marks each unit that a frame of a failure names as covered by that failure's test. Returns how many were not before.
std::size_t cover_frames(Version& version);

}  // namespace doric
