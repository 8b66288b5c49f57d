// Answers a query exactly, without enumerating models.
#pragma once

#include "host/methods/likelihood/weight.hpp"
#include "host/methods/order/score_value.hpp"
#include "host/query/query.hpp"

namespace doric {

struct Probability {
  std::string fraction;  // in lowest terms, as in 5/9, 1 or 0
  ScoreValue value;
};

// Throws if the condition has probability 0, or the work is past the limit.
Probability find_probability(Query query, const Version& version, Weight weight);

}  // namespace doric
