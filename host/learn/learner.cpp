#include "host/learn/learner.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/learn/evolution.hpp"
#include "host/learn/linear_model.hpp"
#include "host/learn/model_inputs.hpp"
#include "host/metrics/judge.hpp"
#include "io/base/encoding.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

using fitness::LossRule;

LossRule loss_rule(const Options& options, Ties ties) {
  constexpr std::array<std::string_view, 7> figures{"accuracy", "exam", "mrr", "top1", "top3", "top5", "top10"};
  const std::size_t figure = choose("--by", options.by, figures);
  // Equal rows are joined, which loses the order of the columns, so `first` is trained as `expected`.
  return {static_cast<LossRule::Figure>(std::min<std::size_t>(figure, 3)),
          ties == Ties::average ? LossRule::Ties::average
          : ties == Ties::best  ? LossRule::Ties::best
          : ties == Ties::worst ? LossRule::Ties::worst
                                : LossRule::Ties::expected,
          parse_number<std::uint32_t>(figures[figure].substr(3)).value_or(1)};
}

void check_range(std::string_view flag, std::size_t value, std::size_t least, std::size_t most) {
  if (value < least || value > most) throw Error(fmt::format("{} takes a number from {} to {}", flag, least, most));
}

}  // namespace

Learner::Learner(Evaluator& evaluator)
    : evaluator_(evaluator),
      given_plan_(evaluator.plan()),
      is_linear_(choose("--model", evaluator.options().model, std::array<std::string_view, 2>{"linear", "formula"}) ==
                 0),
      rule_(loss_rule(evaluator.options(), given_plan_.settings().ties)),
      inputs_(choose_inputs(evaluator.options().using_columns, given_plan_, is_linear_)) {
  const Options& options = evaluator.options();
  check_folds_option(options.folds);
  check_range("--population", options.population, 2, limits::population);
  check_range("--generations", options.generations, 1, limits::generations);
  for (const Method& method : given_plan_.methods()) {
    if (method_key(method.name) == learned_method)
      throw Error(
          fmt::format("{}: the name {} is taken by the model; choose another", method.origin, quote(method.name)));
  }

  std::vector<Method> columns;
  for (const ModelInput& input : inputs_) {
    Method& column = columns.emplace_back(
        Method{input.name, "", std::string(column_family), input.formula, "--using", &column_technique});
    column.conditions_see_raw_counts = true;
  }
  Settings once = given_plan_.settings();
  once.repeats = 1;
  evaluator.replan(given_plan_.with_methods(std::move(columns), once),
                   [this](const Scores& scores, const JudgedVersion& version) { keep_columns(scores, version); });
}

// Under --level the rows are lines, and all those of a faulty unit are faulty.
void Learner::keep_columns(const Scores& scores, const JudgedVersion& version) {
  const Plan& plan = evaluator_.plan();
  TechniqueInput input(plan.settings().weight);
  input.reset(scores, version.extras);
  std::vector<std::vector<double>> columns;
  for (const Method& method : plan.methods())
    columns.push_back(method.over_columns->evaluate(0, input, plan.settings().for_techniques()));

  std::vector<bool> faulty(scores.columns.suspects);
  for (const UnitPart part :
       version.suspects.coarse ? std::span(version.suspects.coarse->parts) : std::span<const UnitPart>())
    faulty[part.suspect] = std::ranges::binary_search(version.faulty, part.unit);
  for (const std::uint32_t suspect :
       std::span(version.faulty).first(version.suspects.coarse ? 0 : version.faulty.size()))
    faulty[suspect] = true;
  rows_[version.extras.version].emplace(columns, faulty, version.suspects.units);
}

std::vector<Model> Learner::fit_models(const fitness::TrainingSet& set, std::span<const Fit> fits, Monitor& monitor) {
  const Settings& settings = given_plan_.settings();
  const Options& options = evaluator_.options();
  if (is_linear_) {
    std::vector<Model> models(fits.size());
    monitor.start(fits.size(), "models");
    run_each(fits.size(), settings.threads, [&](std::size_t index) -> Delivery {
      models[index] = fit_linear_model(set, inputs_, fits[index], rule_, monitor);
      return [&] { monitor.advance(1); };
    });
    return models;
  }

  const std::size_t formulas = fits.size() * options.population;
  if (formulas > limits::evolving_formulas)
    throw Error(
        fmt::format("--population times the folds and --repeats is past the limit of {}", limits::evolving_formulas));
  const Stopwatch watch;
  FitnessMeter meter(set, rule_, settings, static_cast<double>(formulas) * options.generations, monitor);
  monitor.start(options.generations, "generations");
  std::vector<Model> models =
      evolve(inputs_, fits, {options.population, options.generations, settings.seed, settings.threads}, meter, monitor,
             trials_);
  search_seconds_ = watch.seconds();
  backend_ = meter.backend();
  warning_ = meter.warning();
  return models;
}

void Learner::fit(Monitor& monitor) {
  rows_.resize(evaluator_.version_count());
  evaluator_.run(monitor, [](ResultBatch& /*batch*/) -> Delivery { return [] {}; });
  std::vector<std::string_view> names;
  std::vector<fitness::TrainingVersion> versions;
  std::vector<std::size_t> places;  // among the evaluator's versions
  for (std::size_t index = 0; const std::optional<TrainingRows>& rows : rows_) {
    if (rows) {
      names.push_back(evaluator_.version_name(index));
      versions.push_back(rows->view());
      places.push_back(index);
    }
    ++index;
  }
  if (evaluator_.statuses().of(Status::ok) == 0) throw Error(evaluator_.statuses().why_none_is_usable());
  if (versions.empty())
    throw Error("no version has a faulty unit among its candidates, so there is nothing to learn from");

  const Settings& settings = given_plan_.settings();
  const Folds folds = make_folds(names, evaluator_.options().folds, settings.repeats, settings.seed);
  auto held_out = std::make_shared<HeldOutModels>();
  held_out->choices.assign(settings.repeats, std::vector<std::uint32_t>(rows_.size()));
  std::vector<Fit> fits;
  for (std::uint32_t repeat = 0; repeat < settings.repeats; ++repeat) {
    for (std::uint32_t fold = 0; fold < folds.count; ++fold) fits.push_back({repeat, fold});
    for (std::size_t version = 0; version < places.size(); ++version)
      held_out->choices[repeat][places[version]] =
          repeat * folds.count + folds.of_version[repeat * places.size() + version];
  }
  fits.emplace_back();  // the last model sees all the versions
  const std::vector<Model> models = fit_models({versions, inputs_.size(), folds.of_version}, fits, monitor);
  for (const Model& model : std::span(models).first(models.size() - 1)) held_out->formulas.push_back(model.formula);
  rows_ = {};

  std::vector<Method> methods = given_plan_.methods();
  Method& learned =
      methods.emplace_back(user_method(fmt::format("{}={}", learned_method, models.back().formula), "the model"));
  learned.held_out = std::move(held_out);
  evaluator_.replan(given_plan_.with_methods(std::move(methods), settings));
  evaluator_.record_learning(model_file(models.back(), versions.size()), learning_record(folds, fits, models, names),
                             warning_);
}

std::string Learner::model_file(const Model& model, std::size_t versions) const {
  const std::string needs = given_plan_.outside_sources().empty() ? "" : ", with the same --features and --ranking";
  return fmt::format(
      "# Written by doric learn: a {} model, fitted on all {}. Give this file to --formulas{}.\n# {}\n{} = {}\n",
      evaluator_.options().model, counted(versions, "version"), needs, printable(evaluator_.record().rules()),
      learned_method, model.formula);
}

std::string Learner::learning_record(const Folds& folds, std::span<const Fit> fits, std::span<const Model> models,
                                     std::span<const std::string_view> names) const {
  using Json = nlohmann::ordered_json;
  const std::size_t versions = names.size();
  const Options& options = evaluator_.options();
  const std::span validated = models.first(models.size() - 1);
  Json record{{"model", options.model}, {"using", Json::array()},
              {"folds", folds.count},   {"folds_are_projects", folds.are_projects},
              {"versions", versions},   {"by", options.by},
              {"backend", backend_}};
  for (const ModelInput& input : inputs_) record["using"].push_back(input.name);
  if (!is_linear_)
    record.update({{"population", options.population},
                   {"generations", options.generations},
                   {"formulas_measured", trials_},
                   {"search_seconds", search_seconds_}});

  // Each version is held out once in each repeat, and trained on in all its other folds.
  const double held_out_count = static_cast<double>(versions) * given_plan_.settings().repeats;
  const auto figure = [&](double loss, double count) {
    const double mean = loss / LossRule::scale / count;
    return round_as_written(rule_.figure == LossRule::Figure::top_k ? (1 - mean) * static_cast<double>(versions)
                            : rule_.figure == LossRule::Figure::reciprocal_rank ? 1 - mean
                                                                                : mean);
  };
  for (std::size_t generation = 0; generation < models[0].losses.size(); ++generation) {
    double training = 0;
    double held_out = 0;
    for (const Model& model : validated) {
      training += static_cast<double>(model.losses[generation].training);
      held_out += static_cast<double>(model.losses[generation].held_out);
    }
    record["training"].push_back(figure(training, held_out_count * (folds.count - 1)));
    record["held_out"].push_back(figure(held_out, held_out_count));
  }
  for (std::size_t column = 0; column < models.back().weights.size(); ++column) {
    const auto [least, greatest] =
        std::ranges::minmax_element(validated, {}, [&](const Model& model) { return model.weights[column]; });
    record["weights"].push_back({{"column", inputs_[column].name},
                                 {"weight", round_as_written(models.back().weights[column])},
                                 {"least", round_as_written(least->weights[column])},
                                 {"greatest", round_as_written(greatest->weights[column])}});
  }
  for (std::size_t index = 0; index < validated.size(); ++index) {
    Json fold{{"repeat", fits[index].repeat + 1}, {"formula", validated[index].formula}, {"held_out", Json::array()}};
    for (std::size_t version = 0; version < versions; ++version) {
      if (folds.of_version[fits[index].repeat * versions + version] == fits[index].fold)
        fold["held_out"].push_back(names[version]);
    }
    record["fold_models"].push_back(std::move(fold));
  }
  return record.dump();
}

}  // namespace doric
