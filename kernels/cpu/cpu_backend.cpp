// The CPU back end: counts versions one by one, and scores their spectra together while they fit the cache.
#include <array>

#include "kernels/backend.hpp"
#include "kernels/bit_matrix.hpp"
#include "kernels/buffer.hpp"
#include "kernels/cpu/condenser.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/cpu/numbering.hpp"
#include "kernels/cpu/sampler.hpp"
#include "kernels/cpu/simd.hpp"
#include "kernels/stopwatch.hpp"

namespace doric {
namespace {

// Everything about one version but its keys. Instances are reused for their capacity.
struct Counted {
  std::vector<FailingTest> failing_tests;
  std::vector<Stretch> stretches;
  std::vector<Group> groups;
  std::vector<Spectrum> spectra;
};

class CpuBackend final : public Backend {
 public:
  explicit CpuBackend(const Job& job) : job_(job), registers_(job.program->registers * simd::tile, 0.0) {}

  void score(std::span<const Task> batch, const Consumer& consume) override {
    for (std::size_t first = 0; first < batch.size();) {
      const std::size_t count = count_some(batch.subspan(first));
      run_formulas();
      const Key* keys = keys_.data();
      for (std::size_t index = 0; index < count; ++index) {
        const Counted& counted = counted_[index];
        const Task& task = batch[first + index];
        Scores scores{task.columns, counted.failing_tests, counted.stretches, counted.groups, counted.spectra, keys,
                      key_stride_};
        if (!task.marked.empty()) condense(task, scores);
        if (job_.samples) sample(task, scores);
        consume(first + index, scores);
        keys += counted.spectra.size();
      }
      first += count;
    }
  }

  std::string name() const override { return "cpu/" + std::string(active_instruction_set()); }
  BackendCosts costs() const override { return costs_; }

 private:
  // Enough to fill the vectors, while the keys of the whole catalogue stay in a 512 KiB cache.
  static constexpr std::size_t spectra_per_pass = 160;

  std::size_t count_some(std::span<const Task> versions) {
    const Stopwatch watch;
    for (auto& input : inputs_) input.clear();
    std::size_t count = 0;
    for (; count < versions.size() && inputs_[0].size() < spectra_per_pass; ++count) {
      if (count == counted_.size()) counted_.emplace_back();
      find_groups(versions[count].columns, counted_[count]);
      find_spectra(versions[count].columns, counted_[count]);
      find_likelihoods(versions[count].columns, counted_[count]);
    }
    costs_.count_seconds += watch.seconds();
    ++costs_.batches;
    return count;
  }

  void find_groups(const Columns& columns, Counted& out) {
    runs_.resize(columns.suspects);
    starts_.resize(words_for(columns.suspects));
    simd::count_columns(columns, runs_.data(), starts_.data());
    out.stretches.clear();
    for_each_bit(starts_, [&](std::uint32_t begin) { out.stretches.push_back({begin, 0}); });

    out.groups.clear();
    sizes_.assign(out.stretches.size(), 0);
    numbering_.reset(out.stretches.size());
    for (std::size_t index = 0; index < out.stretches.size(); ++index) {
      const std::uint32_t begin = out.stretches[index].begin;
      const std::uint32_t group =
          numbering_.number(hash_pattern(columns, begin, runs_[begin]), [&](std::uint32_t known) {
            const std::uint32_t member = out.groups[known].member;
            return runs_[member] == runs_[begin] && columns.same_pattern(member, begin);
          });
      if (group == out.groups.size()) out.groups.emplace_back().member = begin;
      out.stretches[index].group = group;
      sizes_[group] += (index + 1 < out.stretches.size() ? out.stretches[index + 1].begin : columns.suspects) - begin;
    }
  }

  void find_spectra(const Columns& columns, Counted& out) {
    out.spectra.clear();
    numbering_.reset(out.groups.size());
    for (Group& group : out.groups) {
      const std::uint32_t ef = simd::pattern_size(columns, group.member);
      const std::uint32_t ep = static_cast<std::uint32_t>(runs_[group.member]) - ef;
      group.spectrum = numbering_.number(hash_step(std::uint64_t{ef} << 32, ep), [&](std::uint32_t known) {
        return out.spectra[known].ef == ef && out.spectra[known].ep == ep;
      });
      if (group.spectrum < out.spectra.size()) continue;
      out.spectra.push_back({ef, ep});
      inputs_[0].push_back(ef + job_.smoothing);
      inputs_[1].push_back((columns.failing - ef) + job_.smoothing);
      inputs_[2].push_back(ep + job_.smoothing);
      inputs_[3].push_back((columns.passing - ep) + job_.smoothing);
    }
  }

  void find_likelihoods(const Columns& columns, Counted& out) {
    out.failing_tests.assign(columns.failing, {});
    for (std::size_t group = 0; group < out.groups.size(); ++group) {
      const std::uint32_t size = sizes_[group];
      columns.for_each_failing(out.groups[group].member,
                               [&](std::uint32_t test) { out.failing_tests[test].rho += size; });
    }
    for (FailingTest& test : out.failing_tests) test = weigh_failing_test(test.rho, job_.base);
    for (Group& group : out.groups) {
      group.likelihoods = sum_likelihoods(columns, group.member, static_cast<std::uint32_t>(runs_[group.member]),
                                          out.failing_tests.data());
    }
  }

  void run_formulas() {
    const Stopwatch watch;
    const std::size_t count = inputs_[0].size();
    for (auto& input : inputs_) input.resize(simd::padded(count), 1.0);
    // An odd number of cache lines apart, rows do not compete for the same cache sets.
    key_stride_ = simd::padded(count) | simd::lane_multiple;
    keys_.clear();
    keys_.resize(key_stride_ * job_.program->formulas + Scores::key_padding);
    simd::run_program(*job_.program,
                      {{inputs_[0].data(), inputs_[1].data(), inputs_[2].data(), inputs_[3].data()}, count},
                      registers_.data(), keys_.data(), key_stride_);
    costs_.score_seconds += watch.seconds();
  }

  void condense(const Task& task, Scores& scores) {
    standings_.resize(job_.program->formulas);
    condenser_.reset(scores, task.marked, job_.in_column_order);
    condenser_.condense(scores, job_.program->formulas, standings_.data());
    scores.keys = nullptr;
    scores.standings = standings_;
  }

  void sample(const Task& task, Scores& scores) {
    const Stopwatch watch;
    scores.posterior = sampler_.sample(scores, task.cleared);
    costs_.sample_seconds += watch.seconds();
  }

  Job job_;
  BackendCosts costs_;
  std::vector<Counted> counted_;
  Buffer<std::uint64_t> runs_;
  Buffer<std::uint64_t> starts_;
  std::vector<std::uint32_t> sizes_;
  Numbering numbering_;
  std::array<std::vector<double>, Program::inputs> inputs_;
  Buffer<double> registers_;
  Buffer<Key> keys_;
  std::size_t key_stride_ = 0;
  Condenser condenser_;
  Sampler sampler_;
  Buffer<Standing> standings_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const Job& job) { return std::make_unique<CpuBackend>(job); }

}  // namespace doric
