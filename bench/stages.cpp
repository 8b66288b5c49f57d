#include "bench/stages.hpp"

#include <algorithm>
#include <cstring>

#include "host/engine/backend_choice.hpp"
#include "host/metrics/effort_meter.hpp"
#include "kernels/stopwatch.hpp"

namespace doric::bench {
namespace {

// The first pass warms the caches and allocates, so there are always two.
template <class Pass>
void repeat(double seconds, Pass pass) {
  const Stopwatch watch;
  for (int passes = 0; passes < 2 || watch.seconds() < seconds; ++passes) pass();
}

template <class Pass>
double best_time(double seconds, Pass pass) {
  double best = HUGE_VAL;
  repeat(seconds, [&] {
    const Stopwatch watch;
    pass();
    best = std::min(best, watch.seconds());
  });
  return best;
}

}  // namespace

Sample take_sample(const Corpus& corpus, const Plan& plan, std::uint64_t most_weight) {
  const Settings& settings = plan.settings();
  std::uint64_t total = 0;
  for (std::size_t index = 0; index < corpus.size(); ++index) total += corpus.weight(index);
  const std::size_t step = 1 + total / most_weight;
  Sample sample;
  for (std::size_t index = 0; index < corpus.size(); index += sample.indices.empty() ? 1 : step) {
    Suspects suspects;
    if (try_reading([&] { suspects = corpus.suspects(index); }) || suspects.faulty(settings.with_candidates).empty())
      continue;
    sample.indices.push_back(index);
    const Version whole = plan.needs_whole_versions() ? corpus.read(index) : Version();
    sample.extras.push_back(plan.extras(whole, find_suspects(whole), {}));
    sample.faulty.push_back(suspects.faulty(settings.with_candidates));
    sample.input_bytes += corpus.input_bytes(index);
    sample.column_bytes += suspects.columns.word_count() * sizeof(std::uint64_t);
    sample.suspects += suspects.columns.suspects;
    sample.versions.push_back(std::move(suspects));
  }
  if (sample.indices.empty()) throw Error("no version is usable; 'doric eval' says why");
  return sample;
}

double time_reading(const Corpus& corpus, const Sample& sample, double seconds) {
  return best_time(seconds, [&] {
    for (const std::size_t index : sample.indices) corpus.suspects(index);
  });
}

ScoringTimes time_scoring(const Sample& sample, const Plan& plan, bool gpu, double seconds) {
  if (!plan.outside_columns().empty()) throw Error("--ranking is for 'doric eval': there is nothing in it to time");
  const std::unique_ptr<Backend> backend = make_backend(plan.job(), gpu, plan.condenses());
  std::vector<Task> tasks;
  tasks.reserve(sample.versions.size());
  for (const Suspects& version : sample.versions) tasks.push_back(plan.task(version, sample.faulty[tasks.size()]));
  EffortMeter meter(plan);
  std::vector<double> efforts(plan.methods().size());
  ScoringTimes best{{HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL}, HUGE_VAL};
  repeat(seconds, [&] {
    const BackendCosts before = backend->costs();
    double ranking = 0;
    best.value_bytes = 0;
    backend->score(tasks, [&](std::size_t index, const Scores& scores) {
      const Stopwatch watch;
      meter.measure(scores, sample.versions[index].faults, sample.faulty[index], sample.extras[index], efforts.data());
      ranking += watch.seconds();
      best.value_bytes += scores.spectra.size() * plan.job().program->formulas * sizeof(double);
    });
    const BackendCosts after = backend->costs();
    best.rank_seconds = std::min(best.rank_seconds, ranking);
    best.costs = {std::min(best.costs.count_seconds, after.count_seconds - before.count_seconds),
                  std::min(best.costs.score_seconds, after.score_seconds - before.score_seconds),
                  std::min(best.costs.sample_seconds, after.sample_seconds - before.sample_seconds),
                  std::min(best.costs.copy_seconds, after.copy_seconds - before.copy_seconds),
                  after.batches - before.batches,
                  after.launches - before.launches,
                  after.bytes_up - before.bytes_up,
                  after.bytes_down - before.bytes_down};
  });
  return best;
}

double measure_memory_bandwidth() {
  // Far larger than any cache. The C library's search uses the widest loads that the machine has.
  const std::vector<char> memory(std::size_t{512} << 20, 1);
  const void* volatile found = nullptr;
  return static_cast<double>(memory.size()) /
         best_time(0.2, [&] { found = std::memchr(memory.data(), 0, memory.size()); });
}

}  // namespace doric::bench
