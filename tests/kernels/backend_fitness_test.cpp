#include <cmath>
#include <deque>
#include <random>

#include "host/learn/formula_tree.hpp"
#include "host/methods/formula/parser.hpp"
#include "tests/support/every_backend.hpp"
#include "tests/support/plain_program.hpp"

namespace doric::testing {
namespace {

using fitness::LossRule;
using Fitness = EveryBackend;
DORIC_ON_EVERY_BACKEND(Fitness);

struct Candidates {
  std::vector<std::vector<double>> columns;
  std::vector<bool> faulty;
};

// Few distinct values make ties, equal rows, infinities and NaN.
Candidates random_candidates(std::mt19937& random, std::size_t count, std::size_t faulty) {
  constexpr std::array values{0.0, 1.0, 2.0, 0.3, -4.0, 7.0, 1e200, static_cast<double>(NAN)};
  Candidates made{std::vector(4, std::vector<double>(count)), std::vector<bool>(count)};
  for (std::vector<double>& column : made.columns)
    std::ranges::generate(column, [&] { return values[random() % values.size()]; });
  std::fill_n(made.faulty.rbegin(), faulty, true);
  return made;
}

// Reads the formula's text with the four columns as the counts, and gives the effort with the worst order of ties.
double plain_effort(const std::string& text, const Candidates& version) {
  FormulaGraph graph;
  graph.add_formula(parse_formula(text, "", graph));
  const Program program = graph.compile();
  std::vector<Key> keys;
  Key best = nan_key;
  for (std::size_t row = 0; row < version.faulty.size(); ++row) {
    const auto& columns = version.columns;
    keys.push_back(key_of(
        run_plainly<double>(program, {columns[0][row], columns[1][row], columns[2][row], columns[3][row]}, 0)[0]));
    if (version.faulty[row]) best = std::max(best, keys.back());
  }
  double effort = 0;
  for (std::size_t row = 0; row < keys.size(); ++row) effort += !version.faulty[row] && keys[row] >= best ? 1 : 0;
  return effort;
}

TEST_P(Fitness, IsTheEffortOfTheFormulasTextOnTheVersionsThatCount) {
  std::mt19937 random(3);
  std::vector<Candidates> versions;
  std::deque<TrainingRows> rows;
  std::vector<fitness::TrainingVersion> views;
  for (const auto& [count, faulty] : {std::pair(1, 1), {7, 2}, {65, 1}, {130, 3}, {400, 170}}) {
    const Candidates& version = versions.emplace_back(random_candidates(random, count, faulty));
    views.push_back(rows.emplace_back(version.columns, version.faulty, count).view());
  }
  const std::vector<std::uint32_t> folds{0, 1, 0, 1, 2, 2, 2, 1, 0, 0};
  const std::vector<ModelInput> inputs{{"", "ef"}, {"", "nf"}, {"", "ep"}, {"", "np"}};

  Random chooser(5);
  std::vector<fitness::Step> steps;
  std::vector<fitness::Trial> trials;
  std::vector<std::uint64_t> expected;
  for (std::uint32_t index = 0; index < 45; ++index) {
    const FormulaTree tree = FormulaTree::random(chooser, 4, index % 6, index % 4 == 1).mutated(chooser, 4);
    const auto first = static_cast<std::uint32_t>(steps.size());
    tree.append_steps(steps);
    trials.push_back({first, static_cast<std::uint32_t>(steps.size()), index % 2, index % 3, index % 5 == 0 ? 1U : 0U});
    double sum = 0;
    for (std::size_t version = 0; version < versions.size(); ++version) {
      if ((folds[std::size_t{index % 2} * 5 + version] == index % 3) == (index % 5 == 0))
        sum += plain_effort(tree.text(inputs), versions[version]);
    }
    expected.push_back(static_cast<std::uint64_t>(sum * LossRule::scale));
  }

  const fitness::TrainingSet set{views, 4, folds};
  const LossRule rule{.ties = LossRule::Ties::worst};
  std::vector<std::uint64_t> losses(trials.size());
  on_gpu() ? fitness::open_cuda_fitness(set, rule)->measure(steps, trials, losses.data())
           : fitness::measure_on_cpu(set, rule, steps, trials, losses.data());
  EXPECT_EQ(losses, expected);
}

TEST_P(Fitness, UnderExpectedTiesIsTheExpectationOfTheFigure) {
  // One tie of four, with two faulty: the effort is 0, 1 or 2 with the chances 1/2, 1/3 and 1/6.
  const TrainingRows rows(std::array{std::vector<double>(4, 1)}, {true, false, true, false}, 10);
  const std::array views{rows.view()};
  const std::array<std::uint32_t, 1> folds{0};
  const fitness::TrainingSet set{views, 1, folds};
  const std::array steps{fitness::Step{fitness::Step::Action::load, fitness::Step::Source::column}};
  const std::array trials{fitness::Trial{0, 1, 0, 1}};
  using enum LossRule::Figure;
  for (const auto& [figure, value] :
       {std::pair(effort, 2.0 / 3), {exam, 1.0 / 6}, {reciprocal_rank, 5.0 / 18}, {top_k, 0.5}}) {
    std::uint64_t loss = 0;
    on_gpu() ? fitness::open_cuda_fitness(set, {figure})->measure(steps, trials, &loss)
             : fitness::measure_on_cpu(set, {figure}, steps, trials, &loss);
    EXPECT_NEAR(static_cast<double>(loss) / LossRule::scale, value, 1e-7);
  }
}

}  // namespace
}  // namespace doric::testing
