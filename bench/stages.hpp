// Times each stage of scoring on one thread. Every time is the best of several passes.
#pragma once

#include "host/metrics/plan.hpp"
#include "io/corpus.hpp"

namespace doric::bench {

// The usable versions of a corpus, held in memory; of a very large corpus, an even sample.
struct Sample {
  std::vector<std::size_t> indices;
  std::vector<Suspects> versions;
  std::vector<std::vector<std::uint32_t>> faulty;
  std::vector<Extras> extras;
  std::uint64_t input_bytes = 0;
  std::uint64_t column_bytes = 0;
  std::uint64_t suspects = 0;
};

Sample take_sample(const Corpus& corpus, const Plan& plan, std::uint64_t most_weight);

double time_reading(const Corpus& corpus, const Sample& sample, double seconds);

struct ScoringTimes {
  BackendCosts costs;  // of one pass
  double rank_seconds = 0;
  std::uint64_t value_bytes = 0;
};

// Passes are repeated for about `seconds`.
ScoringTimes time_scoring(const Sample& sample, const Plan& plan, bool gpu, double seconds);

// Bytes a second that one thread reads from memory.
double measure_memory_bandwidth();

}  // namespace doric::bench
