#include "host/score/backend_choice.hpp"

namespace doric {
namespace {

// Versions times formulas: about a second of one core's scoring, where starting CUDA takes a few tenths.
constexpr std::size_t work_worth_a_gpu = 20'000'000;

// In column order, because each back end numbers its groups in its own way.
std::vector<std::uint64_t> score_bits(Backend& backend, const Columns& columns, std::size_t formulas) {
  std::vector<std::uint64_t> bits;
  backend.score({&columns, 1}, [&](std::size_t /*index*/, const Scores& scores) {
    for (const Stretch& stretch : scores.stretches) {
      const Group& group = scores.groups[stretch.group];
      bits.push_back(stretch.begin);
      for (const Wide value : {group.likelihoods.causal, group.likelihoods.innocence}) {
        bits.insert(bits.end(), {bits_of(value.mantissa), static_cast<std::uint64_t>(value.exponent)});
      }
      for (std::size_t formula = 0; formula < formulas; ++formula)
        bits.push_back(static_cast<std::uint64_t>(scores.key(formula, group.spectrum)));
    }
  });
  return bits;
}

}  // namespace

bool gpu_passes_self_check(const Job& job) {
  constexpr std::uint32_t suspects = 200;
  std::vector<std::uint64_t> words(std::size_t{2} * suspects);
  for (std::size_t index = 0; index < words.size(); ++index)
    words[index] = hash_step(1, index / 2) | std::uint64_t{1} << (index / 2 % 5);
  const Columns columns{words.data(), suspects, 5, 123};
  try {
    return score_bits(*make_cuda_backend(job), columns, job.program->formulas) ==
           score_bits(*make_cpu_backend(job), columns, job.program->formulas);
  } catch (const BackendError&) {
    return false;
  }
}

bool should_use_gpu(const Plan& plan, std::size_t versions) {
  const Job job = plan.job();
  switch (plan.settings().backend) {
    case BackendChoice::cpu: return false;
    case BackendChoice::cuda: return make_cuda_backend(job) != nullptr;
    case BackendChoice::automatic:
      return versions * job.program->formulas >= work_worth_a_gpu && gpu_passes_self_check(job);
  }
  return false;
}

}  // namespace doric
