// The report of a run under the Top-k protocol.
#pragma once

#include "host/results/report/report.hpp"

namespace doric {

// Some version must count.
Report make_top_k_report(const Results& results, const std::string& against);

}  // namespace doric
