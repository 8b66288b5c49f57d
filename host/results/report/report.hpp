// Writes report.html, significance.csv and table.tex into a result folder.
#pragma once

#include "host/results/report/analysis.hpp"

namespace doric {

void write_report(const Results& results, const Analysis& analysis);

// The text of report.html.
std::string report_page(const Results& results, const Analysis& analysis);

// What to warn of. `chosen` is whether the user named the method that the others are tested against.
std::vector<std::string> report_caveats(const Results& results, const Analysis& analysis, bool chosen);

}  // namespace doric
