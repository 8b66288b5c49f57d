// Measures every method's effort on one version.
#pragma once

#include "host/methods/techniques/technique.hpp"
#include "host/metrics/counting_sink.hpp"
#include "host/metrics/plan.hpp"
#include "kernels/cpu/rank_counter.hpp"

namespace doric {

// One instance serves one thread.
class EffortMeter {
 public:
  explicit EffortMeter(const Plan& plan);

  // `faulty` lists at least one suspect, rising. Writes one effort for each of the plan's methods, and returns the
  // techniques' remarks.
  std::vector<MethodWarning> measure(const Scores& scores, const Faults& faults, std::span<const std::uint32_t> faulty,
                                     const Extras& extras, double* efforts);

 private:
  void measure_formulas(const Scores& scores, std::span<const std::uint32_t> faulty, double* efforts);

  const Plan& plan_;
  std::vector<std::unique_ptr<Technique>> techniques_;  // as in Plan::technique_columns()
  TechniqueInput input_;
  CountingSink sink_;
  EffortRule rule_;
  RankCounter rank_counter_;
  std::vector<Standing> standings_;
  std::vector<FaultPosition> places_;
};

}  // namespace doric
