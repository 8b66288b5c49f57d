// Fits a weighted sum of standardised columns.
#pragma once

#include "host/learn/training_data.hpp"
#include "host/plan/monitor.hpp"

namespace doric {

// The weights maximise the logarithm of the faulty candidates' share of a softmax over each version, less a ridge
// penalty. All that the model holds comes from the training versions alone. `rule` only measures the result.
Model fit_linear_model(const fitness::TrainingSet& set, std::span<const ModelInput> inputs, Fit fit,
                       const fitness::LossRule& rule, const Monitor& monitor);

}  // namespace doric
