// The columns of the versions that a model learns from.
#pragma once

#include <string>
#include <vector>

#include "kernels/fitness.hpp"

namespace doric {

// One version's candidates. Those with equal values share a row.
class TrainingRows {
 public:
  // `faulty` has a flag for each candidate, and at least one is set.
  TrainingRows(std::span<const std::vector<double>> columns, const std::vector<bool>& faulty, std::uint32_t units);

  fitness::TrainingVersion view() const {
    return {values_.data(), weights_.data(), static_cast<std::uint32_t>(weights_.size()), faulty_rows_, units_};
  }

 private:
  std::vector<double> values_;
  std::vector<std::uint64_t> weights_;
  std::uint32_t faulty_rows_ = 0;
  std::uint32_t units_;
};

// A column that a model may use.
struct ModelInput {
  std::string name;
  std::string formula;  // it can stand as an operand without more brackets
  bool may_be_missing = false;
};

// One model to fit: on all the versions but those of one fold.
struct Fit {
  static constexpr std::uint32_t no_fold = UINT32_MAX;

  std::uint32_t repeat = 0;
  std::uint32_t fold = no_fold;

  bool trains_on(const fitness::TrainingSet& set, std::size_t version) const {
    return set.folds[repeat * set.versions.size() + version] != fold;
  }
};

// The sums of the losses over the versions that a model saw, and over those that it did not.
struct Losses {
  std::uint64_t training = 0;
  std::uint64_t held_out = 0;
};

struct Model {
  std::string formula;
  std::vector<Losses> losses;        // an evolved formula has those of each generation's best
  std::vector<double> weights = {};  // of a linear model, on the standardised columns
};

}  // namespace doric
