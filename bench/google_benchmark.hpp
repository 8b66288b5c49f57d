// Writes measurements as Google Benchmark's JSON, which tools that track speed read.
#pragma once

#include <span>
#include <string>

#include "bench/timings.hpp"

namespace doric::bench {

struct NamedTimings {
  std::string name;
  Timings timings;
  double scores;  // of one pass
};

std::string as_google_benchmark(std::span<const NamedTimings> measured, std::string_view corpus);

}  // namespace doric::bench
