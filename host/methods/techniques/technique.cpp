#include "host/methods/techniques/technique.hpp"

#include <utility>

namespace doric {

void TechniqueInput::reset(const Scores& scores, const Extras& extras) {
  scores_ = &scores;
  extras_ = &extras;
  has_groups_ = has_likelihoods_ = false;
  remarks.clear();
  columns.clear();
  clue_coverage.clear();
}

const UnreadSuspects& TechniqueInput::groups() {
  if (!std::exchange(has_groups_, true)) groups_.reset(*scores_);
  return groups_;
}

LikelihoodOrder& TechniqueInput::likelihoods() {
  if (!std::exchange(has_likelihoods_, true)) likelihoods_.reset(*scores_);
  return likelihoods_;
}

}  // namespace doric
