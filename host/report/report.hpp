// Writes report.html, significance.csv and table.tex into a result folder.
#pragma once

#include "host/report/analysis.hpp"

namespace doric {

void write_report(const Results& results, const Analysis& analysis);

}  // namespace doric
