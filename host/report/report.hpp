// Makes report.html, significance.csv and table.tex for a result folder of either protocol.
#pragma once

#include "host/results/results.hpp"

namespace doric {

struct Report {
  std::string page;
  std::string significance;
  std::string latex;
  std::vector<std::string> caveats;  // to warn of
};

// `against` is the method that the others are tested against. If it is empty, that is cl, or else the best method.
Report make_report(const Results& results, const std::string& against, unsigned threads);

void write_report(const Results& results, const Report& report);

}  // namespace doric
