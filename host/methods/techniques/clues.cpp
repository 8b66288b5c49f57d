// clues: blend times a prior from the failing tests' names, their stack traces and the layout of the source.
#include <algorithm>
#include <cmath>

#include "host/methods/clues/terms.hpp"
#include "host/methods/order/middle_ranks.hpp"
#include "host/methods/techniques/blend.hpp"

namespace doric {
namespace {

// Misleading names or traces would bury a fault that the coverage points at, so Ochiai's rank counts a little too.
constexpr double hedge = 0.25;
// A changed line's rank is divided by this. Putting all such lines first would cost much where the change is innocent.
constexpr double change_factor = 5;

// Returns the square of Ochiai's score, with the default smoothing. The factors that all suspects share are left out.
double squared_ochiai(const clues::Coverage& coverage) {
  const double ef = coverage.ef + 0.5;
  return ef * ef / (ef + coverage.ep + 0.5);
}

// Adds weight/rank to each score, where a tie has its middle rank.
void add_inverse_ranks(std::span<const Key> keys, double weight, std::span<double> scores) {
  // Neighbours often have one key, and are then sorted as one.
  std::vector<Key> run_keys;
  std::vector<std::uint32_t> starts;
  for (std::uint32_t index = 0; index < keys.size(); ++index) {
    if (index > 0 && keys[index] == keys[index - 1]) continue;
    run_keys.push_back(keys[index]);
    starts.push_back(index);
  }
  starts.push_back(static_cast<std::uint32_t>(keys.size()));
  const auto size_of = [&](std::size_t run) { return starts[run + 1] - starts[run]; };
  const std::vector<double> ranks = middle_ranks(
      run_keys.size(), [&](std::uint32_t a, std::uint32_t b) { return run_keys[a] > run_keys[b]; }, size_of);
  for (std::size_t run = 0; run < ranks.size(); ++run) {
    for (double& score : scores.subspan(starts[run], size_of(run))) score += weight / ranks[run];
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

std::vector<double> weigh_clues(TechniqueInput& input) {
  const std::size_t count = input.scores().columns.suspects;
  std::vector<double> scores(count);
  if (!clues::has_evidence(input.extras().evidence)) {
    for (std::size_t suspect = 0; suspect < count; ++suspect)
      scores[suspect] = clue_facts(input, suspect).coverage.blend;
    return scores;
  }
  std::vector<Key> by_terms(count);
  std::vector<Key> by_ochiai(count);
  for (std::size_t suspect = 0; suspect < count; ++suspect) {
    const clues::Facts facts = clue_facts(input, suspect);
    double sum = 0;
    for (const clues::Term& term : clues::terms()) sum += term.weight * term.value(facts);
    by_terms[suspect] = key_of(sum);
    by_ochiai[suspect] = key_of(squared_ochiai(facts.coverage));
  }
  add_inverse_ranks(by_terms, 1, scores);
  add_inverse_ranks(by_ochiai, hedge, scores);
  return scores;
}

void favour_changes(const clues::Evidence& evidence, std::vector<double>& scores) {
  if (std::ranges::none_of(evidence.suspects, &clues::SuspectEvidence::is_changed)) return;
  std::vector<Key> keys(scores.size());
  std::ranges::transform(scores, keys.begin(), [](double score) { return key_of(score); });
  std::ranges::fill(scores, 0);
  add_inverse_ranks(keys, 1, scores);
  for (std::size_t suspect = 0; suspect < scores.size(); ++suspect)
    scores[suspect] *= evidence.suspects[suspect].is_changed ? change_factor : 1;
}

void read(const Method& /*method*/, TechniqueInput& input, RankingSink& sink) {
  const clues::Evidence& evidence = input.extras().evidence;
  for (std::size_t suspect = 0; input.explanations && suspect < evidence.suspects.size(); ++suspect)
    input.explanations->push_back(clues::explain(evidence, clue_facts(input, suspect)));
  std::vector<double> scores = weigh_clues(input);
  favour_changes(evidence, scores);
  UnreadSuspects suspects;
  suspects.reset_to_singles(scores.size());
  sink.read_rest(suspects, order_by_key([&](std::uint32_t suspect) { return key_of(scores[suspect]); }));
}

}  // namespace

clues::Facts clue_facts(TechniqueInput& input, std::size_t suspect) {
  const clues::Evidence& evidence = input.extras().evidence;
  std::vector<clues::Coverage>& coverage = input.clue_coverage;
  if (coverage.empty()) {
    coverage = coverage_by_suspect(input.scores(), blend_scores(input));
    clues::average_neighbours(evidence, coverage);
    clues::find_block_ends(evidence, input.scores().columns, coverage);
  }
  return {evidence.suspects[suspect], coverage[suspect], static_cast<double>(input.scores().columns.failing),
          static_cast<double>(evidence.traces)};
}

extern const TechniqueKind clues_technique{.name = "clues",
                                           .family = multi_family,
                                           .meaning = "blend, with the failing tests' names and stack traces",
                                           .origin = "Doric",
                                           .make = make_technique<PlainTechnique<read>>,
                                           .cost = 14,
                                           .samples = true,
                                           .needs_evidence = true};

}  // namespace doric
