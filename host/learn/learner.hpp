// `doric learn`: fits models by cross-validation, and has an Evaluator score each version by one that never saw it.
//
// Make a Learner for an Evaluator, give that its versions, call fit(), and run it. A first pass over the versions keeps
// their columns as TrainingRows. Each Fit leaves one fold out and gives a Model, by linear_model.hpp or evolution.hpp.
// A model is only the text of a formula, so the second pass judges the models as `eval` would.
#pragma once

#include "host/eval/evaluator.hpp"
#include "host/learn/folds.hpp"
#include "host/learn/training_data.hpp"

namespace doric {

inline constexpr std::string_view learned_method = "learned";

class Learner {
 public:
  // Checks the options. The evaluator must have no versions yet, and outlive this.
  explicit Learner(Evaluator& evaluator);
  Learner(const Learner&) = delete;
  Learner& operator=(const Learner&) = delete;

  // Leaves the evaluator with its own methods and `learned`.
  void fit(Monitor& monitor);

  // After fit(), these describe the search, if there was one.
  std::uint64_t trials() const { return trials_; }
  double search_seconds() const { return search_seconds_; }
  const std::string& backend() const { return backend_; }

 private:
  void keep_columns(const Scores& scores, const JudgedVersion& version);
  std::vector<Model> fit_models(const fitness::TrainingSet& set, std::span<const Fit> fits, Monitor& monitor);
  std::string model_file(const Model& model, std::size_t versions) const;
  std::string learning_record(const Folds& folds, std::span<const Fit> fits, std::span<const Model> models,
                              std::span<const std::string_view> names) const;

  Evaluator& evaluator_;
  Plan given_plan_;
  bool is_linear_;
  fitness::LossRule rule_;
  std::vector<ModelInput> inputs_;
  std::vector<std::optional<TrainingRows>> rows_;  // for each of the evaluator's versions that has a faulty candidate
  std::uint64_t trials_ = 0;
  double search_seconds_ = 0;
  std::string backend_ = "cpu";
  std::string warning_;
};

}  // namespace doric
