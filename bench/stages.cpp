#include "bench/stages.hpp"

#include <algorithm>
#include <cstring>

#include "host/plan/backend_choice.hpp"
#include "kernels/stopwatch.hpp"

namespace doric::bench {
namespace {

// `pass` adds to `timings` if it is told that it counts.
template <class Pass>
void repeat(double seconds, std::size_t fewest_passes, const Timings& timings, Pass pass) {
  pass(false);
  const Stopwatch watch;
  while (timings.seconds.size() < fewest_passes || watch.seconds() < seconds) pass(true);
  // Each check sorts the times, so they grow by a part between checks.
  while (watch.seconds() < 5 * seconds && !timings.is_steady()) {
    for (std::size_t more = 1 + timings.seconds.size() / 8; more > 0; --more) pass(true);
  }
}

template <class Pass>
Timings time_passes(double seconds, Pass pass) {
  Timings timings;
  repeat(seconds, Timings::fewest, timings, [&](bool counts) {
    const Stopwatch watch;
    pass();
    if (counts) timings.seconds.push_back(watch.seconds());
  });
  return timings;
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
    Extras extras;
    const Suspects of_whole = find_scored_suspects(whole);
    plan.add_evidence(whole, of_whole, extras);
    plan.add_outside(whole, of_whole, {}, extras);
    std::vector<std::uint32_t> faulty = suspects.faulty(settings.with_candidates);
    sample.input_bytes += corpus.input_bytes(index);
    sample.column_bytes += suspects.columns.word_count() * sizeof(std::uint64_t);
    sample.suspects += suspects.columns.suspects;
    sample.versions.push_back({std::move(suspects), std::move(faulty), std::move(extras)});
  }
  if (sample.indices.empty()) throw Error("no version is usable; 'doric eval' says why");
  return sample;
}

Timings time_reading(const Corpus& corpus, const Sample& sample, double seconds) {
  return time_passes(seconds, [&] {
    for (const std::size_t index : sample.indices) corpus.suspects(index);
  });
}

ScoringTimes time_scoring(const Sample& sample, const Plan& plan, bool gpu, double seconds, std::size_t fewest_passes) {
  if (!plan.outside_sources().empty()) throw Error("--ranking is for 'doric eval': there is nothing in it to time");
  const std::unique_ptr<Backend> backend = make_backend(plan.job(), gpu, true);
  std::vector<Task> tasks;
  tasks.reserve(sample.versions.size());
  for (const JudgedVersion& version : sample.versions) tasks.push_back(plan.task(version.suspects, version.faulty));
  Judge judge(plan);
  std::vector<double> efforts(plan.methods().size());
  ScoringTimes times;
  repeat(seconds, fewest_passes, times.method, [&](bool counts) {
    const BackendCosts before = backend->costs();
    double ranking = 0;
    times.value_bytes = 0;
    backend->score(tasks, [&](std::size_t index, const Scores& scores) {
      const Stopwatch watch;
      judge.find_efforts(scores, sample.versions[index], efforts.data());
      ranking += watch.seconds();
      times.value_bytes += scores.spectra.size() * plan.job().program->formulas * sizeof(double);
    });
    const BackendCosts after = backend->costs();
    times.costs = {0,
                   0,
                   0,
                   0,
                   after.batches - before.batches,
                   after.launches - before.launches,
                   after.bytes_up - before.bytes_up,
                   after.bytes_down - before.bytes_down};
    if (!counts) return;
    times.copy.seconds.push_back(after.copy_seconds - before.copy_seconds);
    times.count.seconds.push_back(after.count_seconds - before.count_seconds);
    times.score.seconds.push_back(after.score_seconds - before.score_seconds);
    times.sample.seconds.push_back(after.sample_seconds - before.sample_seconds);
    times.rank.seconds.push_back(ranking);
    times.method.seconds.push_back(times.score.seconds.back() + times.sample.seconds.back() + ranking);
  });
  return times;
}

double measure_memory_bandwidth() {
  // Far larger than any cache. The C library's search uses the widest loads that the machine has.
  const std::vector<char> memory(std::size_t{512} << 20, 1);
  const void* volatile found = nullptr;
  return static_cast<double>(memory.size()) /
         time_passes(0.2, [&] { found = std::memchr(memory.data(), 0, memory.size()); }).median();
}

}  // namespace doric::bench
