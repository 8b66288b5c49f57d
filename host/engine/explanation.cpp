#include "host/engine/explanation.hpp"

#include <algorithm>

#include "host/methods/catalogue.hpp"
#include "host/methods/clues/terms.hpp"
#include "io/base/error.hpp"

namespace doric {

std::vector<Explanation> explain_clues(const Version& version, const Settings& settings,
                                       std::span<const std::uint32_t> cleared) {
  std::vector<RankedUnit> suspects = rank_units(version, Plan({find_method("blend")}, settings), {cleared});
  std::ranges::sort(suspects, {}, &RankedUnit::unit);
  const clues::Evidence evidence = clues::gather_evidence(version, find_suspects(version, cleared));
  std::vector<clues::Coverage> coverage;
  coverage.reserve(suspects.size());
  for (const RankedUnit& suspect : suspects) coverage.push_back({suspect.score.to_double(), suspect.ef, suspect.ep});
  clues::average_neighbours(evidence, coverage);

  std::vector<Explanation> explanations(version.units.size());
  for (std::size_t index = 0; index < suspects.size(); ++index) {
    const RankedUnit& suspect = suspects[index];
    Explanation& explanation = explanations[suspect.unit];
    explanation.reason = clues::reason(evidence, index);
    const clues::Facts facts{evidence.suspects[index], coverage[index], static_cast<double>(suspect.ef + suspect.nf),
                             static_cast<double>(evidence.traces)};
    for (const clues::Term& term : clues::terms()) explanation.terms.push_back(term.value(facts));
  }
  return explanations;
}

bool is_clues(const Plan& plan) { return plan.methods()[0].technique->needs_evidence; }

void require_clues(const Plan& plan) {
  if (!is_clues(plan)) throw Error("--explain is for the method clues, not for " + plan.methods()[0].name);
}

}  // namespace doric
