// Turns the places of a version's faulty suspects into an effort, under a target and a tie policy.
#pragma once

#include <span>
#include <vector>

#include "host/metrics/fault_position.hpp"
#include "host/metrics/target.hpp"
#include "io/model/faults.hpp"
#include "kernels/standing.hpp"

namespace doric {

class EffortRule {
 public:
  EffortRule(Target target, Ties ties) : target_(target), ties_(ties) {}

  // Throws if the target depends on which units form a fault, and that is not known.
  static void check(const Target& target, const Faults& faults);

  // `faulty` is rising. A suspect that is no fault's member belongs to the first.
  void reset(const Faults& faults, std::span<const std::uint32_t> faulty);

  // There is a place for each faulty suspect.
  double effort(std::span<const FaultPosition> places);
  // Writes the effort to the first faulty suspect for each standing, and its tie unless `ties` is null.
  void write_efforts(std::span<const Standing> standings, double* efforts, TieSize* ties) const;
  // Returns the tie of the first faulty suspect.
  static TieSize first_tie(std::span<const FaultPosition> places);

 private:
  struct Fault {
    std::uint32_t begin;  // in members_
    std::uint32_t size;
    std::uint32_t needed;
  };
  // Where a fault is found: with `needed` of its `tied` units in that place.
  struct FoundFault {
    FaultPosition place;
    std::uint32_t needed;
    std::uint32_t tied;
    std::uint32_t fault;
  };

  static double expected(std::uint32_t above, std::uint32_t clean, std::size_t faulty);
  double cost(FaultPosition place, double share) const;
  FoundFault find(std::uint32_t fault, std::span<const FaultPosition> places);
  double effort_to(std::size_t index, std::span<const FaultPosition> places);

  Target target_;
  Ties ties_;
  std::vector<Fault> faults_;
  std::vector<std::uint32_t> members_;  // indices into the faulty suspects
  bool shares_units_ = false;
  std::vector<FoundFault> finds_;
  std::vector<FaultPosition> scratch_;
};

}  // namespace doric
