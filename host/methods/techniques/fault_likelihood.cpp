// fault-likelihood: the chance that a unit is a cause in some test.
#include "host/methods/techniques/technique.hpp"

namespace doric {
namespace {

void read(const Method& /*method*/, TechniqueInput& input, RankingSink& sink) {
  LikelihoodOrder& likelihoods = input.likelihoods();
  const std::span<const Group> groups = input.scores().groups;
  // One failing test is every suspect's pattern.
  const bool all_tie = input.scores().columns.failing == 1;
  sink.read_rest(
      input.groups(),
      OrderBy([&](std::uint32_t a, std::uint32_t b) { return all_tie ? 0 : likelihoods.compare_fault(a, b); },
              [&](std::uint32_t group) { return ScoreValue{1 - scaled(groups[group].likelihoods.innocence, 0)}; }));
}

}  // namespace

extern const TechniqueKind fault_technique{
    "fault-likelihood", "", "doric", "P(f)", doric_paper, make_technique<PlainTechnique<read>>};

}  // namespace doric
