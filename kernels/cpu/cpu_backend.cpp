// The CPU back end: counts versions one by one, and scores their spectra together while they fit the cache.
#include <array>
#include <cassert>

#include "kernels/backend.hpp"
#include "kernels/cpu/counter.hpp"
#include "kernels/cpu/formula_loops.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/cpu/jit.hpp"
#include "kernels/cpu/rank_counter.hpp"
#include "kernels/cpu/sampler.hpp"
#include "kernels/cpu/unit_lifter.hpp"
#include "kernels/stopwatch.hpp"

namespace doric {
namespace {

// Enough to fill the vectors and to share subexpressions, while the values of one slice stay in the cache.
constexpr std::size_t spectra_per_pass = 48;
constexpr std::uint32_t formulas_per_slice = 1024;

class CpuBackend final : public Backend {
 public:
  explicit CpuBackend(const Job& job)
      : job_(job),
        slices_(slice_program(*job.program, formulas_per_slice, UINT32_MAX)),
        jit_(job.skip_jit ? nullptr : compile_with_jit(slices_)),
        counter_(job.base) {
    for (const Program& slice : slices_) registers_.resize(std::max(registers_.size(), slice.registers * simd::tile));
    std::ranges::fill(registers_, 0);
  }

  void score(std::span<const Task> batch, const Consumer& consume) override {
    for (std::size_t first = 0; first < batch.size();) {
      const std::span<const Task> pass = batch.subspan(first, count_some(batch.subspan(first)));
      run_formulas(pass);
      for (std::size_t index = 0; index < pass.size(); ++index) {
        Scores& scores = entries_[index].scores;
        if (job_.samples) sample(pass[index], scores);
        consume(first++, scores);
      }
    }
  }

  std::string name() const override { return "cpu/" + std::string(active_instruction_set()); }
  BackendCosts costs() const override { return costs_; }

 private:
  // An entry holds the state for one version of a pass. Instances are reused for their capacity.
  struct PassEntry {
    Counts counts;
    RankCounter rank_counter;
    UnitLifter lifter;
    Buffer<Standing> standings;
    Scores scores;
    std::size_t first_spectrum = 0;
  };

  // It goes on a little, for a count that leaves few lanes empty.
  bool fills_a_pass(std::size_t spectra) const {
    if (!jit_) return spectra >= 4 * simd::tile;
    return spectra >= spectra_per_pass * (simd::padded(spectra) - spectra <= 2 ? 1 : 2);
  }

  void add_inputs(const Columns& columns, std::span<const Spectrum> spectra) {
    std::array<double*, Program::inputs> next{};
    for (std::size_t input = 0; input < next.size(); ++input) {
      const std::size_t kept = inputs_[input].size();
      grow(inputs_[input], kept + spectra.size(), kept);
      next[input] = inputs_[input].data() + kept;
    }
    const double smoothing = job_.smoothing;
    for (const auto [ef, ep] : spectra) {
      *next[0]++ = ef + smoothing;
      *next[1]++ = (columns.failing - ef) + smoothing;
      *next[2]++ = ep + smoothing;
      *next[3]++ = (columns.passing - ep) + smoothing;
    }
  }

  std::size_t count_some(std::span<const Task> tasks) {
    const Stopwatch watch;
    for (auto& input : inputs_) input.clear();
    std::size_t count = 0;
    for (; count < tasks.size() && !fills_a_pass(inputs_[0].size()); ++count) {
      if (count == entries_.size()) entries_.emplace_back();
      const Task& task = tasks[count];
      assert(task.columns.suspects > 0 && task.marked.size() <= Standing::most_marked &&
             std::ranges::is_sorted(task.marked));
      PassEntry& entry = entries_[count];
      const bool known = task.counts != nullptr && task.counts->base == job_.base;
      if (!known) counter_.count(task.columns, entry.counts);
      const Counts& counts = known ? *task.counts : entry.counts;
      entry.scores = counts.as_scores(task.columns);
      entry.first_spectrum = inputs_[0].size();
      add_inputs(task.columns, counts.spectra);
    }
    costs_.count_seconds += watch.seconds();
    ++costs_.batches;
    return count;
  }

  void run_formulas(std::span<const Task> pass) {
    const Stopwatch watch;
    const std::size_t formulas = job_.program->formulas;
    const std::size_t spectra = inputs_[0].size();
    for (auto& input : inputs_) input.resize(simd::padded(spectra), 1.0);
    // An odd number of cache lines apart, rows do not compete for the same cache sets.
    const std::size_t stride = simd::padded(spectra) | simd::lane_multiple;
    const bool keeps_values = std::ranges::any_of(pass, [](const Task& task) { return task.marked.empty(); });
    grow(values_,
         stride * (keeps_values ? formulas : std::min<std::size_t>(formulas, formulas_per_slice)) +
             Scores::value_padding,
         0);

    const simd::ProgramInputs inputs{{inputs_[0].data(), inputs_[1].data(), inputs_[2].data(), inputs_[3].data()},
                                     spectra};
    for (std::size_t index = 0; index < pass.size(); ++index) prepare(index, pass[index], stride);
    for (std::size_t index = 0, done = 0; index < slices_.size(); ++index) {
      const Program& slice = slices_[index];
      double* values = values_.data() + (keeps_values ? done * stride : 0);
      jit_ ? jit_->run(index, inputs, registers_.data(), values, stride)
           : simd::run_program(slice, inputs, registers_.data(), values, stride);
      condense(pass, values, done, slice.formulas);
      done += slice.formulas;
      costs_.jit_slices += jit_ ? 1 : 0;
    }
    costs_.score_seconds += watch.seconds();
  }

  // Points a version's scores to where its results will be.
  void prepare(std::size_t index, const Task& task, std::size_t stride) {
    PassEntry& entry = entries_[index];
    const std::size_t formulas = job_.program->formulas;
    entry.scores.value_stride = stride;
    if (task.marked.empty()) {
      entry.scores.values = values_.data() + entry.first_spectrum;
    } else if (formulas > 0) {
      grow(entry.standings, formulas * (job_.stands_each ? task.marked.size() : 1), 0);
      entry.scores.standings = entry.standings;
      entry.rank_counter.reset(task.parts.empty() ? entry.scores : entry.lifter.reset(entry.scores, task.parts),
                               task.marked, job_.in_column_order);
    }
  }

  void condense(std::span<const Task> pass, const double* values, std::size_t first_formula, std::uint32_t formulas) {
    for (std::size_t index = 0; index < pass.size(); ++index) {
      if (pass[index].marked.empty() || formulas == 0) continue;
      PassEntry& entry = entries_[index];
      Scores part = entry.scores;
      part.values = values + entry.first_spectrum;
      if (!pass[index].parts.empty()) part = entry.lifter.lift(part, formulas);
      Standing* const standings = entry.standings.data() + first_formula;
      job_.stands_each
          ? entry.rank_counter.stand_each(part, pass[index].marked, formulas, standings, job_.program->formulas)
          : entry.rank_counter.condense(part, formulas, standings);
    }
  }

  void sample(const Task& task, Scores& scores) {
    const Stopwatch watch;
    scores.posterior = sampler_.sample(scores, task.cleared);
    costs_.sample_seconds += watch.seconds();
  }

  Job job_;
  BackendCosts costs_;
  std::vector<Program> slices_;
  std::unique_ptr<const JitCode> jit_;
  std::vector<PassEntry> entries_;
  Counter counter_;
  std::array<Buffer<double>, Program::inputs> inputs_;
  Buffer<double> registers_;
  Buffer<double> values_;
  Sampler sampler_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const Job& job) { return std::make_unique<CpuBackend>(job); }

}  // namespace doric
