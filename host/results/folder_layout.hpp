// The files of a result folder, and how each begins.
#pragma once

#include <array>

#include "host/results/run_json.hpp"
#include "io/files/staged_folder.hpp"

namespace doric::result_files {

inline constexpr ResultFileSpec versions{
    "versions.csv", "version,project,status,units,suspects,failing,passing,faults,faulty_suspects,detail"};
// A run by effort has the first of these, and the second if it keeps its ties. One under Top-k has the third.
inline constexpr ResultFileSpec effort{"effort.csv", "version,"};
inline constexpr ResultFileSpec ties{"ties.csv", "version,tied,"};
inline constexpr ResultFileSpec ranks{"ranks.csv", "version,method,unit,rank"};
inline constexpr ResultFileSpec summary{"summary.csv", "group,method,versions,"};
inline constexpr ResultFileSpec run{"run.json", run_json_start};

// From format 3 on, ranks.csv has these columns too.
inline constexpr std::string_view rank_tie_columns = ",above,tied";
// These name a version's two rows in ties.csv.
inline constexpr std::array tie_rows{std::pair("innocent", &TieSize::innocent), std::pair("faulty", &TieSize::faulty)};

// `doric report` adds these. A new run takes them away, as they would describe the old one.
inline constexpr ResultFileSpec report{"report.html", "<!doctype html>\n<!-- Written by doric", false};
inline constexpr ResultFileSpec significance{"significance.csv", "method,against,wins,ties,losses,p,p_holm", false};
inline constexpr ResultFileSpec table{"table.tex", "% Written by doric", false};

// Any run may replace any other, so each knows the files of all. Only its own are required.
inline std::vector<ResultFileSpec> of(const RunRecord& record) {
  const bool by_effort = record.protocol() == Protocol::effort;
  return {report,
          significance,
          table,
          versions,
          {effort.name, effort.start, by_effort},
          {ties.name, ties.start, by_effort && record.keeps_ties()},
          {ranks.name, ranks.start, !by_effort},
          summary,
          run};
}

}  // namespace doric::result_files
