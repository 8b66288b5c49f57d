// blend: the posterior, hedged by cl. Where the model is wrong it is very sure, and would bury the fault.
#include "host/methods/techniques/blend.hpp"

#include <cmath>
#include <numeric>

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
  std::vector<std::uint32_t> by_cause(groups.buckets());
  std::iota(by_cause.begin(), by_cause.end(), 0);
  const auto is_earlier = [&](std::uint32_t a, std::uint32_t b) { return likelihoods.compare_causal(a, b) > 0; };
  std::ranges::sort(by_cause, is_earlier);

  std::vector<double> scores(groups.buckets());
  double before = 0;
  for (auto tie = by_cause.begin(); tie != by_cause.end();) {
    const auto end =
        std::find_if(tie + 1, by_cause.end(), [&](std::uint32_t group) { return is_earlier(*tie, group); });
    const double size =
        std::accumulate(tie, end, 0.0, [&](double sum, std::uint32_t group) { return sum + groups.count(group); });
    const double mid_rank = before + (size + 1) / 2;
    for (; tie != end; ++tie)
      scores[*tie] = (input.scores().posterior[*tie] + hedge / mid_rank) / crowding(groups.count(*tie));
    before += size;
  }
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
