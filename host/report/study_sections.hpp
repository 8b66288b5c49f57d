// The parts of a report that a reviewer asks for: many methods at once, the hardest versions, and the spread of
// repeats.
#pragma once

#include "host/report/analysis.hpp"
#include "host/report/report_parts.hpp"

namespace doric {

void add_studies(const Results& results, const Analysis& analysis, ReportParts& parts);

}  // namespace doric
