// Times each stage of scoring on one thread. A first pass warms the caches and allocates, and is not counted.
#pragma once

#include "bench/timings.hpp"
#include "host/metrics/judge.hpp"
#include "io/corpus/corpus.hpp"

namespace doric::bench {

// The usable versions of a corpus, held in memory; of a very large corpus, an even sample.
struct Sample {
  std::vector<std::size_t> indices;
  std::vector<JudgedVersion> versions;
  std::uint64_t input_bytes = 0;
  std::uint64_t column_bytes = 0;
  std::uint64_t suspects = 0;
};

Sample take_sample(const Corpus& corpus, const Plan& plan, std::uint64_t most_weight);

Timings time_reading(const Corpus& corpus, const Sample& sample, double seconds);

struct ScoringTimes {
  BackendCosts costs;  // of one pass
  Timings copy, count, score, sample, rank;
  Timings method;  // the last three together, which is what a method costs
  std::uint64_t value_bytes = 0;
};

// Passes are repeated for `seconds`, and then until they are steady, but for no more than five times as long.
ScoringTimes time_scoring(const Sample& sample, const Plan& plan, bool gpu, double seconds,
                          std::size_t fewest_passes = Timings::fewest);

// Bytes a second that one thread reads from memory.
double measure_memory_bandwidth();

}  // namespace doric::bench
