// The table that papers print under Top-k: a few methods' figures by project, with plots of who finds what.
#pragma once

#include "host/report/analysis.hpp"
#include "host/report/report_parts.hpp"
#include "host/report/upset_plot.hpp"

namespace doric {

class PaperTable {
 public:
  // Both must outlive the table.
  PaperTable(const Results& results, const Analysis& analysis);

  void add_to(ReportParts& parts) const;
  // Returns the rows between \toprule and \bottomrule, and `columns` as \begin{tabular} takes them.
  std::string latex_rows(std::string& columns) const;

 private:
  void choose_methods();
  std::string cell(const GroupSummary& group, std::size_t method, const Figure& figure) const;
  bool is_best(const GroupSummary& group, std::size_t method, const Figure& figure) const;
  UpsetPlot upset(double k) const;

  const Results& results_;
  const Analysis& analysis_;
  std::vector<const GroupSummary*> groups_;  // all versions come last
  std::vector<Figure> figures_;
  std::vector<std::size_t> methods_;  // best first
};

}  // namespace doric
