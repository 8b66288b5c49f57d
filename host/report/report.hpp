// Makes report.html, and the tables and figures beside it, for a result folder of either protocol.
#pragma once

#include "host/report/analysis.hpp"
#include "host/report/report_parts.hpp"

namespace doric {

struct Report {
  std::vector<ReportFile> files;     // the page is the first
  std::vector<std::string> caveats;  // to warn of
};

Report make_report(const Results& results, const ReportOptions& options);

void write_report(const Results& results, const Report& report);

}  // namespace doric
