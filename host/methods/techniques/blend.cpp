// blend: the posterior, hedged by cl. Where the model is wrong it is very sure, and would bury the fault.
#include "host/methods/techniques/blend.hpp"

#include <cmath>

#include "host/methods/order/middle_ranks.hpp"

namespace doric {
namespace {

constexpr double hedge = 0.15;

// Of suspects that nothing tells apart, each is a little less likely the more there are: by their number^(1/8).
double crowding(std::uint32_t suspects) { return std::sqrt(std::sqrt(std::sqrt(suspects))); }

void read(const Method& /*method*/, TechniqueInput& input, RankingSink& sink) {
  const std::vector<double> scores = blend_scores(input);
  sink.read_rest(input.groups(), order_by_key([&](std::uint32_t group) { return key_of(scores[group]); }));
}

}  // namespace

std::vector<double> blend_scores(TechniqueInput& input) {
  const UnreadSuspects& groups = input.groups();
  LikelihoodOrder& likelihoods = input.likelihoods();
  std::vector<double> scores = middle_ranks(
      groups.buckets(), [&](std::uint32_t a, std::uint32_t b) { return likelihoods.compare_causal(a, b) > 0; },
      [&](std::uint32_t group) { return groups.count(group); });
  for (std::uint32_t group = 0; group < scores.size(); ++group)
    scores[group] = (input.scores().posterior[group] + hedge / scores[group]) / crowding(groups.count(group));
  return scores;
}

extern const TechniqueKind blend_technique{.name = "blend",
                                           .family = multi_family,
                                           .meaning = "the posterior, hedged by the rank under cl",
                                           .origin = "Doric",
                                           .make = make_technique<PlainTechnique<read>>,
                                           .cost = 10,
                                           .samples = true};

}  // namespace doric
