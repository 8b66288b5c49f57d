// What a report says of a run of `doric learn`.
#pragma once

#include "host/report/report_parts.hpp"

namespace doric {

// Returns a sentence on the folds, and on the gap between the training and held-out figures.
std::string describe_learning(const RunRecord& run);

// Adds the model, and its weights or its fitness by generation.
void add_learning(const RunRecord& run, ReportParts& parts);

}  // namespace doric
