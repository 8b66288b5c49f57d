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
  // The faults that share a spectrum; `first` is the earliest of them.
  struct FaultySpectrum {
    std::uint32_t spectrum;
    std::uint32_t first;
    std::uint32_t count;
  };

  template <class Compare>
  double likelihood_effort(Compare compare);
  double updated_effort(const Scores& scores);
  void measure_formulas(const Scores& scores, double* efforts);
  void find_best_faults(const Scores& scores);

  const Plan& plan_;
  LikelihoodOrder order_;
  Walk walk_;
  std::vector<Fault> faults_;
  std::vector<int> sides_;
  std::vector<FaultySpectrum> faulty_spectra_;
  std::vector<std::uint32_t> faulty_place_;
  std::vector<std::vector<std::uint32_t>> won_by_;  // for each faulty spectrum, the formulas that rank it first
  std::vector<std::uint32_t> winners_;
  std::vector<Key> best_keys_;
  std::vector<std::uint64_t> if_above_;
  std::vector<std::uint64_t> if_tied_;
  std::vector<std::uint64_t> sums_;
};

}  // namespace doric
