// clues: blend times a prior from the failing tests' names, their stack traces and the layout of the source.
#include <cmath>
#include <numeric>

#include "host/methods/clues/terms.hpp"
#include "host/methods/techniques/blend.hpp"

namespace doric {
namespace {

std::vector<clues::Coverage> coverage_by_suspect(const Scores& scores, std::span<const double> blend) {
  std::vector<clues::Coverage> coverage;
  coverage.reserve(scores.columns.suspects);
  for (std::size_t index = 0; index < scores.stretches.size(); ++index) {
    const std::uint32_t group = scores.stretches[index].group;
    const auto [ef, ep] = scores.spectra[scores.groups[group].spectrum];
    coverage.resize(scores.stretch_end(index), {blend[group], ef, ep});
  }
  return coverage;
}

void read(const Method& /*method*/, TechniqueInput& input, RankingSink& sink) {
  const clues::Evidence& evidence = input.extras().evidence;
  const std::vector<double> blend = blend_scores(input);
  if (!clues::has_evidence(evidence))
    return sink.read_rest(input.groups(), order_by_key([&](std::uint32_t group) { return key_of(blend[group]); }));

  std::vector<clues::Coverage> coverage = coverage_by_suspect(input.scores(), blend);
  clues::average_neighbours(evidence, coverage);
  std::vector<double> scores(coverage.size());
  for (std::size_t suspect = 0; suspect < scores.size(); ++suspect) {
    const clues::Facts facts{evidence.suspects[suspect], coverage[suspect],
                             static_cast<double>(input.scores().columns.failing), static_cast<double>(evidence.traces)};
    for (const clues::Term& term : clues::terms()) scores[suspect] += term.weight * term.value(facts);
  }
  std::vector<std::uint32_t> own(scores.size());
  std::iota(own.begin(), own.end(), 0);
  UnreadSuspects suspects;
  suspects.reset(own, own.size());
  sink.read_rest(suspects, order_by_key([&](std::uint32_t suspect) { return key_of(scores[suspect]); }));
}

}  // namespace

extern const TechniqueKind clues_technique{.name = "clues",
                                           .family = multi_family,
                                           .meaning = "blend, with the failing tests' names and stack traces",
                                           .origin = "Doric",
                                           .make = make_technique<PlainTechnique<read>>,
                                           .cost = 14,
                                           .samples = true,
                                           .needs_evidence = true};

}  // namespace doric
