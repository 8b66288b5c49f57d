#include "host/learn/evolution.hpp"

#include <algorithm>
#include <optional>

#include "host/learn/formula_tree.hpp"
#include "io/base/hash.hpp"
#include "io/base/pipeline.hpp"

namespace doric {
namespace {

constexpr unsigned tournament_size = 4;
constexpr std::uint32_t crossover_percent = 60;
// Each gene makes a formula's loss count this much more, since short formulas do better on versions that they never
// saw.
constexpr double cost_of_a_gene = 0.003;

constexpr std::uint64_t unmeasured = UINT64_MAX;

struct Individual {
  FormulaTree tree;
  std::uint64_t loss = unmeasured;

  std::pair<double, std::size_t> badness() const {
    return {static_cast<double>(loss) * (1 + cost_of_a_gene * static_cast<double>(tree.size())), tree.size()};
  }
};

// The formulas of one fit. They never see the losses on its held-out versions.
class Population {
 public:
  Population(Fit fit, std::size_t columns, const EvolutionSettings& settings)
      : fit_(fit), columns_(columns), random_(hash_number(fit.fold, hash_number(fit.repeat, settings.seed))) {
    // This is Koza's ramped half-and-half.
    for (std::uint32_t index = 0; index < settings.population; ++index)
      members_.push_back({FormulaTree::random(random_, columns, 1 + index / 2 % 3, index % 2 == 0)});
  }

  const Individual& best() const { return *std::ranges::min_element(members_, {}, &Individual::badness); }

  // The best formula lives on. A child that equals its parent keeps its loss.
  void breed() {
    std::vector<Individual> children{best()};
    children.reserve(members_.size());
    while (children.size() < members_.size()) {
      const Individual& parent = select();
      FormulaTree child = random_.happens(crossover_percent) ? parent.tree.crossed_with(select().tree, random_)
                                                             : parent.tree.mutated(random_, columns_);
      const std::uint64_t loss = child == parent.tree ? parent.loss : unmeasured;
      children.push_back({std::move(child), loss});
    }
    members_ = std::move(children);
  }

  // Compiles the members that have no loss yet.
  void prepare_trials() {
    steps.clear();
    trials.clear();
    for (const Individual& member : members_) {
      if (member.loss == unmeasured) add_trial(member.tree, false);
    }
  }

  void prepare_held_out_trial() {
    steps.clear();
    trials.clear();
    add_trial(best().tree, true);
  }

  void take_losses(const std::uint64_t* losses) {
    for (Individual& member : members_) member.loss = member.loss == unmeasured ? *losses++ : member.loss;
  }

  std::vector<fitness::Step> steps;
  std::vector<fitness::Trial> trials;

 private:
  const Individual& select() {
    const Individual* winner = &members_[random_.below(members_.size())];
    for (unsigned round = 1; round < tournament_size; ++round) {
      const Individual& rival = members_[random_.below(members_.size())];
      if (rival.badness() < winner->badness()) winner = &rival;
    }
    return *winner;
  }

  void add_trial(const FormulaTree& tree, bool is_held_out) {
    const auto first = static_cast<std::uint32_t>(steps.size());
    tree.append_steps(steps);
    trials.push_back({first, static_cast<std::uint32_t>(steps.size()), fit_.repeat, fit_.fold, is_held_out ? 1U : 0U});
  }

  Fit fit_;
  std::size_t columns_;
  Random random_;
  std::vector<Individual> members_;
};

std::vector<std::uint64_t> measure_together(std::span<const Population> populations, FitnessMeter& meter) {
  std::vector<fitness::Step> steps;
  std::vector<fitness::Trial> trials;
  for (const Population& population : populations) {
    const auto offset = static_cast<std::uint32_t>(steps.size());
    steps.insert(steps.end(), population.steps.begin(), population.steps.end());
    for (fitness::Trial trial : population.trials) {
      trial.first_step += offset;
      trial.end_step += offset;
      trials.push_back(trial);
    }
  }
  return meter.measure(steps, trials);
}

}  // namespace

std::vector<Model> evolve(std::span<const ModelInput> inputs, std::span<const Fit> fits,
                          const EvolutionSettings& settings, FitnessMeter& meter, Monitor& monitor,
                          std::uint64_t& trials) {
  std::vector<Population> populations;
  populations.reserve(fits.size());
  for (const Fit fit : fits) populations.emplace_back(fit, inputs.size(), settings);
  std::vector<Model> models(fits.size());

  for (std::uint32_t generation = 0; generation < settings.generations; ++generation) {
    monitor.throw_if_stopped();
    run_each(populations.size(), settings.threads, [&](std::size_t index) {
      if (generation > 0) populations[index].breed();
      populations[index].prepare_trials();
      return Delivery();
    });
    const std::vector<std::uint64_t> losses = measure_together(populations, meter);
    trials += losses.size();
    for (const std::uint64_t* next = losses.data(); Population & population : populations) {
      population.take_losses(next);
      next += population.trials.size();
      population.prepare_held_out_trial();
    }
    for (std::size_t index = 0; const std::uint64_t held_out : measure_together(populations, meter)) {
      models[index].losses.push_back({populations[index].best().loss, held_out});
      ++index;
    }
    monitor.advance(1);
  }
  for (std::size_t index = 0; index < models.size(); ++index)
    models[index].formula = populations[index].best().tree.text(inputs);
  return models;
}

}  // namespace doric
