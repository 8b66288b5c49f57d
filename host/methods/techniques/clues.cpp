// clues: blend times a prior from the failing tests' names, their stack traces and the layout of the source.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/methods/clues/terms.hpp"
#include "host/methods/techniques/blend.hpp"

namespace doric {
namespace {

// Misleading names or traces would bury a fault that the coverage points at, so Ochiai's rank counts a little too.
constexpr double hedge = 0.25;

// With the default smoothing. The factors that all suspects share are left out.
double squared_ochiai(const clues::Coverage& coverage) {
  const double ef = coverage.ef + 0.5;
  return ef * ef / (ef + coverage.ep + 0.5);
}

// Adds weight/rank to each score, where a tie has its middle rank.
void add_inverse_ranks(std::span<const Key> keys, double weight, std::span<double> scores) {
  struct Run {
    Key key;
    std::size_t first;
    std::size_t size;
  };
  std::vector<Run> runs;
  for (std::size_t index = 0; index < keys.size(); ++index) {
    if (runs.empty() || runs.back().key != keys[index]) runs.push_back({keys[index], index, 0});
    ++runs.back().size;
  }
  std::ranges::sort(runs, std::greater{}, &Run::key);
  double before = 0;
  for (auto tie = runs.begin(); tie != runs.end();) {
    double size = 0;
    auto end = tie;
    for (; end != runs.end() && end->key == tie->key; ++end) size += static_cast<double>(end->size);
    for (const double share = weight / (before + (size + 1) / 2); tie != end; ++tie) {
      for (double& score : scores.subspan(tie->first, tie->size)) score += share;
    }
    before += size;
  }
}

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
  std::vector<Key> by_terms(coverage.size());
  std::vector<Key> by_ochiai(coverage.size());
  for (std::size_t suspect = 0; suspect < coverage.size(); ++suspect) {
    const clues::Facts facts{evidence.suspects[suspect], coverage[suspect],
                             static_cast<double>(input.scores().columns.failing), static_cast<double>(evidence.traces)};
    double sum = 0;
    for (const clues::Term& term : clues::terms()) sum += term.weight * term.value(facts);
    by_terms[suspect] = key_of(sum);
    by_ochiai[suspect] = key_of(squared_ochiai(coverage[suspect]));
  }
  std::vector<double> scores(coverage.size());
  add_inverse_ranks(by_terms, 1, scores);
  add_inverse_ranks(by_ochiai, hedge, scores);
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
