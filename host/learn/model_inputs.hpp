// The columns that --using names.
#pragma once

#include "host/learn/training_data.hpp"
#include "host/metrics/plan.hpp"

namespace doric {

// Each list has columns or formulas over them, with commas between. `features`, `rankings`, `terms` and `counts` stand
// for all of their kind. With no lists the inputs are the plan's features and rankings, or else the terms of `clues`
// for a linear model, and the counts for another.
std::vector<ModelInput> choose_inputs(std::span<const std::string> lists, const Plan& plan, bool is_linear);

}  // namespace doric
