// Lists the suspects of one version in a method's order. `eval` never needs that: it counts, which is far quicker.
#pragma once

#include <optional>

#include "host/methods/clues/terms.hpp"
#include "host/methods/order/score_value.hpp"
#include "host/metrics/plan.hpp"

namespace doric {

struct RankedUnit {
  std::uint32_t unit = 0;
  ScoreValue score;
  std::uint32_t ef = 0;
  std::uint32_t nf = 0;
  std::uint32_t ep = 0;
  std::uint32_t np = 0;
  std::uint32_t tied = 0;  // the size of its tie, itself included
  bool faulty = false;
  std::optional<double> probability = {};  // of being faulty, if the method samples the posterior
};

// There is one for each unit, which is empty if the unit is no suspect.
using Explanations = std::vector<clues::Explanation>;

struct RankRequest {
  std::span<const std::uint32_t> cleared = {};
  std::span<const OutsideList> outside = {};  // from Plan::read_outside()
  Explanations* explanations = nullptr;       // is filled in, if the plan's only method is `clues`
  std::vector<RankedUnit>* lines = nullptr;   // gets the ranking of Version::unjoined, if there is one
};

// One instance serves one thread. The plan must outlive it.
class Ranker {
 public:
  // Gets one method's ranking, highest first and ties in column order. Under cl-u every unit proves innocent, and a
  // unit's score and tie are those at its turn.
  using Visitor = std::function<void(std::size_t method, std::span<const RankedUnit> ranking)>;
  // Is shown the scores of the version's suspects first. If it returns true, the formulas are not listed.
  using FormulaTaker = std::function<bool(const Scores& scores)>;

  explicit Ranker(const Plan& plan);

  // Visits each method of the plan, unless no unit is a suspect, and returns the techniques' warnings.
  std::vector<MethodWarning> rank(const Version& version, const RankRequest& request, const Visitor& visit,
                                  const FormulaTaker& take_formulas = nullptr);
  std::string backend_name() const { return backend_->name(); }

 private:
  std::vector<MethodWarning> rank_as_joined(const Version& version, const RankRequest& request, const Visitor& visit,
                                            const FormulaTaker& take_formulas, bool with_whole_ties);
  std::vector<MethodWarning> rank_by_best_line(const Version& version, const RankRequest& request,
                                               const Visitor& visit);

  const Plan& plan_;
  std::unique_ptr<Backend> backend_;
  std::vector<std::unique_ptr<Technique>> techniques_;
  TechniqueInput input_;
};

// Ranks the suspects by the plan's only method.
std::vector<RankedUnit> rank_units(const Version& version, const Plan& plan, const RankRequest& request = {},
                                   std::vector<MethodWarning>* warnings = nullptr);

}  // namespace doric
