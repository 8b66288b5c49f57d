// Measures every method's effort on one version, without sorting anything.
#pragma once

#include "host/likelihood/walk.hpp"
#include "host/score/plan.hpp"

namespace doric {

// One instance serves one thread.
class EffortMeter {
 public:
  explicit EffortMeter(const Plan& plan) : plan_(plan), order_(plan.settings().weight), walk_(order_) {}
  EffortMeter(const EffortMeter&) = delete;
  EffortMeter& operator=(const EffortMeter&) = delete;

  // `faulty` lists at least one suspect, rising. Writes one effort for each of the plan's methods.
  void measure(const Scores& scores, std::span<const std::uint32_t> faulty, double* efforts);

 private:
  struct Fault {
    std::uint32_t suspect;
    std::uint32_t group;
  };

  template <class Compare>
  double likelihood_effort(Compare compare);
  double updated_effort(const Scores& scores);
  void measure_formulas(const Scores& scores, double* efforts);

  const Plan& plan_;
  LikelihoodOrder order_;
  Walk walk_;
  std::vector<Fault> faults_;
  std::vector<int> sides_;
};

}  // namespace doric
