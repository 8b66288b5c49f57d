// The one judge. It finds where each method puts a version's faulty units, and reads efforts or ranks from that.
//
// A formula's positions come from the back end, as standings. A technique hands its order to a CountingSink, through a
// LiftingSink if the units are coarser than the lines. An EffortRule or a RankRule then applies the protocol.
#pragma once

#include "host/methods/techniques/technique.hpp"
#include "host/metrics/counting_sink.hpp"
#include "host/metrics/effort_rule.hpp"
#include "host/metrics/lifting_sink.hpp"
#include "host/metrics/plan.hpp"
#include "host/metrics/rank_rule.hpp"

namespace doric {

struct JudgedVersion {
  Suspects suspects;
  std::vector<std::uint32_t> faulty;  // at least one suspect, rising
  Extras extras = {};
  std::vector<std::uint32_t> rank_slots = {};  // under Top-k, the place of each of those among all the faulty units
};

// One instance serves one thread. Both calls return the techniques' warnings.
class Judge {
 public:
  explicit Judge(const Plan& plan);

  // A learned method has another model in each repeat.
  void set_repeat(std::uint32_t repeat) { input_.repeat = repeat; }
  // Writes an effort for each of the plan's methods, and its tie unless `ties` is null.
  std::vector<MethodWarning> find_efforts(const Scores& scores, const JudgedVersion& version, double* efforts,
                                          TieSize* ties = nullptr);
  // Writes the ranks of the faulty suspects into a row for each method. Outside rankings are left out, since under
  // Top-k they rank more than the suspects.
  std::vector<MethodWarning> find_ranks(const Scores& scores, const JudgedVersion& version, std::span<FaultRank> ranks);

 private:
  void start(const Scores& scores, const JudgedVersion& version);
  // The result lasts until the next call.
  std::span<const FaultPosition> find_positions(std::size_t column, const JudgedVersion& version);

  const Plan& plan_;
  std::vector<std::unique_ptr<Technique>> techniques_;  // by method; a formula gets one only if it needs it
  TechniqueInput input_;
  CountingSink counting_sink_;
  LiftingSink lifting_sink_;
  UnreadSuspects coarse_units_;
  std::vector<FaultPosition> positions_;
  EffortRule effort_rule_;
  RankRule rank_rule_;
};

}  // namespace doric
