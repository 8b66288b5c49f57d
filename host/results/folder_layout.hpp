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
// With several repeats, effort.csv has the means of the efforts in this file. ties.csv has its rows for each repeat in
// turn, and so has ranks.csv, with a last column `repeat`.
inline constexpr ResultFileSpec repeats{"repeats.csv", "version,repeat,"};
inline constexpr ResultFileSpec model{"model.txt", "# Written by doric learn"};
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
inline constexpr ResultFileSpec mean_ranks{"mean-ranks.csv", "method,mean_rank", false};
inline constexpr ResultFileSpec hardest{"hardest.csv", "method,version,effort,share", false};
inline constexpr ResultFileSpec spread{"spread.csv", "method,figure,mean,deviation,least,greatest", false};
constexpr ResultFileSpec figure(std::string_view name) { return {name, "<!-- Written by doric", false}; }
inline constexpr ResultFileSpec cactus = figure("cactus.svg");
inline constexpr ResultFileSpec critical_difference = figure("critical-difference.svg");
inline constexpr ResultFileSpec spread_plot = figure("spread.svg");
inline constexpr ResultFileSpec upset_top1 = figure("upset-top1.svg");
inline constexpr ResultFileSpec upset_top5 = figure("upset-top5.svg");
inline constexpr ResultFileSpec weights = figure("weights.svg");
inline constexpr ResultFileSpec fitness = figure("fitness.svg");
inline constexpr std::array of_reports{report, significance,        table,       mean_ranks, hardest,    spread,
                                       cactus, critical_difference, spread_plot, upset_top1, upset_top5, weights,
                                       fitness};

// Any run may replace any other, so each knows the files of all. Only its own are required.
inline std::vector<ResultFileSpec> of(const RunRecord& record) {
  const bool by_effort = record.protocol() == Protocol::effort;
  std::vector<ResultFileSpec> files{versions,
                                    {effort.name, effort.start, by_effort},
                                    {ties.name, ties.start, by_effort && record.keeps_ties()},
                                    {ranks.name, ranks.start, !by_effort},
                                    {repeats.name, repeats.start, by_effort && record.repeats() > 1},
                                    {model.name, model.start, !record.model.empty()},
                                    summary,
                                    run};
  files.insert(files.begin(), of_reports.begin(), of_reports.end());
  return files;
}

}  // namespace doric::result_files
