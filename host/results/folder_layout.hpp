// The files of a result folder, and how each begins.
#pragma once

#include <array>

#include "host/results/run_json.hpp"
#include "io/output/staged_folder.hpp"

namespace doric::result_files {

inline constexpr ResultFileSpec versions{
    "versions.csv", "version,project,status,units,suspects,failing,passing,faults,faulty_suspects,detail"};
inline constexpr ResultFileSpec effort{"effort.csv", "version,"};
inline constexpr ResultFileSpec summary{
    "summary.csv", "group,method,versions,accuracy,median,exam,mrr,n0,n1,n2,n3,n4,n5,n6,n7,n8,n9,n10"};
inline constexpr ResultFileSpec run{"run.json", run_json_start};

// `doric report` adds these. A new run takes them away, as they would describe the old one.
inline constexpr ResultFileSpec report{"report.html", "<!doctype html>\n<!-- Written by doric", false};
inline constexpr ResultFileSpec significance{"significance.csv", "method,against,wins,ties,losses,p,p_holm", false};
inline constexpr ResultFileSpec table{"table.tex", "% Written by doric", false};

// The Top-k protocol has these in place of `effort` and `summary`.
inline constexpr ResultFileSpec ranks{"ranks.csv", "version,method,unit,rank"};
inline constexpr ResultFileSpec top_k_summary{"summary.csv",
                                              "group,method,versions,top1,top3,top5,top10,mrr,map,ranked,mfr,mar"};

// A folder of either protocol may replace one of the other, so each knows the other's files.
constexpr std::array<ResultFileSpec, 8> all(Protocol protocol) {
  return {{report,
           significance,
           table,
           versions,
           {effort.name, effort.start, protocol == Protocol::effort},
           {ranks.name, ranks.start, protocol == Protocol::top_k},
           {summary.name, "group,method,versions,"},
           run}};
}
inline constexpr std::array for_effort = all(Protocol::effort);
inline constexpr std::array for_top_k = all(Protocol::top_k);

}  // namespace doric::result_files
