#include "bench/google_benchmark.hpp"

#include <fmt/format.h>

#include "io/base/machine.hpp"
#include "io/base/strings.hpp"
#include "io/base/threads.hpp"
#include "io/files/markup.hpp"

namespace doric::bench {
namespace {

// The comparing tool's U test wants at least nine.
constexpr std::size_t most_repetitions = 12;

// The work has one thread, so its time by the clock stands for the processor's too.
std::string times(double seconds, double scores) {
  return fmt::format(R"("threads": 1, "real_time": {0}, "cpu_time": {0}, "time_unit": "ns", "items_per_second": {1})",
                     seconds * 1e9, seconds > 0 ? scores / seconds : 0);
}

// A repetition is the median of a stretch of passes.
void add_entries(const NamedTimings& measured, std::size_t family, std::vector<std::string>& entries) {
  const std::vector<double>& passes = measured.timings.seconds;
  const std::size_t repetitions = std::min(passes.size(), most_repetitions);
  const auto start = [&](std::string_view suffix) {
    return fmt::format(
        R"({{"name": {}, "family_index": {}, "per_family_instance_index": 0, "run_name": {}, "repetitions": {})",
        json_string(measured.name + std::string(suffix)), family, json_string(measured.name), repetitions);
  };
  const auto boundary = [&](std::size_t index) {
    return passes.begin() + static_cast<std::ptrdiff_t>(index * passes.size() / repetitions);
  };
  for (std::size_t index = 0; index < repetitions; ++index) {
    const Timings stretch{{boundary(index), boundary(index + 1)}};
    entries.push_back(fmt::format(R"({}, "run_type": "iteration", "repetition_index": {}, "iterations": {}, {}}})",
                                  start(""), index, stretch.seconds.size(), times(stretch.median(), measured.scores)));
  }
  entries.push_back(fmt::format(
      R"({}, "run_type": "aggregate", "aggregate_name": "median", "aggregate_unit": "time", "iterations": {}, {}}})",
      start("_median"), repetitions, times(measured.timings.median(), measured.scores)));
}

}  // namespace

std::string as_google_benchmark(std::span<const NamedTimings> measured, std::string_view corpus) {
  std::vector<std::string> entries;
  for (std::size_t family = 0; family < measured.size(); ++family) add_entries(measured[family], family, entries);
  return fmt::format(R"({{
"context": {{"date": "{}", "host_name": {}, "executable": "doric-bench", "num_cpus": {}, "doric_version": "{}", "processor": {}, "corpus": {}}},
"benchmarks": [
  {}
]
}}
)",
                     time_now(), json_string(host_name()), available_threads(), DORIC_VERSION,
                     json_string(processor_name()), json_string(corpus), join(entries, ",\n  "));
}

}  // namespace doric::bench
