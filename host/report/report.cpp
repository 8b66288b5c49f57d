#include "host/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/embedded.hpp"
#include "host/report/analysis.hpp"
#include "host/report/page_data.hpp"
#include "host/report/paper_table.hpp"
#include "host/report/run_facts.hpp"
#include "host/results/folder_layout.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/files/markup.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

std::string significance_table(const Results& results, const Analysis& analysis) {
  const bool has_effect_size = analysis.protocol == Protocol::effort;
  std::string text = std::string(result_files::significance.start) + (has_effect_size ? ",a12\n" : "\n");
  for (std::size_t method = 0; method < results.methods.size(); ++method) {
    if (method == analysis.against) continue;
    const Significance& test = analysis.significance[method];
    append_csv_text(text, results.methods[method]);
    append_csv_text(text += ',', results.methods[analysis.against]);
    text += fmt::format(",{},{},{}", test.wins, test.ties, test.losses);
    append_numbers(text, std::array{test.p, test.p_holm});
    if (has_effect_size) append_numbers(text, std::array{test.a12});
    text += '\n';
  }
  return text;
}

std::string latex_leaderboard_rows(const Results& results, const Analysis& analysis, std::string& columns) {
  columns = "rlrrrrrr";
  std::string text = "Rank & Method & Accuracy & 95\\% interval & Median & $n=0$ & $n=5$ & $n=10$ \\\\\n\\midrule\n";
  for (const LeaderboardRow& entry : analysis.leaderboard) {
    const auto value = [&](std::string_view name) {
      return std::ranges::find(analysis.figures, name, &Figure::name)->of_group(analysis.overall, entry.methods[0]);
    };
    const std::size_t others = entry.methods.size() - 1;
    text += fmt::format("{} & {}{} & {:.2f} & {:.1f}--{:.1f} & {:.1f} & {:.1f} & {:.1f} & {:.1f} \\\\", entry.rank,
                        escape_latex(results.methods[entry.methods[0]]),
                        others == 0 ? "" : fmt::format(" (+{})", others), value("accuracy"), entry.interval.low,
                        entry.interval.high, value("median"), value("n0"), value("n5"), value("n10"));
    for (std::size_t index = 1; index <= others; ++index)
      text += (index == 1 ? " % " : ", ") + escape_latex(results.methods[entry.methods[index]]);
    text += '\n';
  }
  return text;
}

std::string latex_table(const Results& results, const Analysis& analysis) {
  const bool by_effort = analysis.protocol == Protocol::effort;
  std::string columns;
  const std::string rows = by_effort ? latex_leaderboard_rows(results, analysis, columns)
                                     : PaperTable(results, analysis).latex_rows(columns);
  const std::string note =
      by_effort ? "Methods with the same effort on every version share a row; the comment after a row names them."
                : fmt::format("The last column is {} against {}, with Holm's correction.", analysis.test,
                              escape_latex(results.methods[analysis.against]));
  return fmt::format(
      "{} report: {} on {} versions. Needs \\usepackage{{booktabs}}.\n% Fingerprint {}.\n% {}\n"
      "\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\bottomrule\n\\multicolumn{{{}}}{{l}}{{\\footnotesize "
      "{}}}\n\\end{{tabular}}\n",
      result_files::table.start, by_effort ? "the leaderboard" : "Top-k by project", results.usable.size(),
      fingerprint_text(results.run), note, columns, rows, columns.size(), escape_latex(results.run.rules()));
}

std::string report_page(const Results& results, const Analysis& analysis) {
  return fmt::format(
      fmt::runtime(embedded::report_html()), fmt::arg("style", embedded::page_css()),
      fmt::arg("data", page_data(results, analysis)), fmt::arg("plot", embedded::plot_js()),
      fmt::arg("paper", analysis.protocol == Protocol::top_k ? PaperTable(results, analysis).html() : ""),
      fmt::arg("report", embedded::report_js()));
}

std::vector<std::string> report_caveats(const Results& results, const Analysis& analysis, bool chosen) {
  std::vector<std::string> caveats;
  const std::string& against = results.methods[analysis.against];
  if (!chosen && against != "cl")
    caveats.push_back("the run has no cl, so methods are tested against the best, " + against);
  if (const auto small = std::ranges::count_if(analysis.significance, &Significance::is_small_sample); small > 0) {
    caveats.push_back(
        fmt::format("for {}, fewer than {} versions differ from {}: the sample is too small for the normal "
                    "approximation, so p is only a rough guide",
                    counted(static_cast<std::size_t>(small), "method"), Significance::smallest_sample, against));
  }
  return caveats;
}

}  // namespace

Report make_report(const Results& results, const std::string& against, unsigned threads) {
  if (results.usable.empty())
    throw InputError(results.path, 0,
                     "no version of this run was usable, so there is nothing to report; versions.csv says why");
  const Analysis analysis = analyse(results, against, threads);
  return {report_page(results, analysis), significance_table(results, analysis), latex_table(results, analysis),
          report_caveats(results, analysis, !against.empty())};
}

void write_report(const Results& results, const Report& report) {
  const std::string& folder = results.path;
  const std::array files{std::pair(result_files::report, std::string_view(report.page)),
                         std::pair(result_files::significance, std::string_view(report.significance)),
                         std::pair(result_files::table, std::string_view(report.latex))};
  // All three are written before any is replaced, so a full disk cannot leave a mixture.
  std::array<std::optional<ReplacingFile>, 3> outputs;
  for (std::size_t index = 0; index < files.size(); ++index) {
    const auto& [file, text] = files[index];
    const std::string path = join_path(folder, file.name);
    if (!may_replace(path, file.start))
      throw InputError(path, 0, "Doric did not write this file and will not replace it: move it first");
    OutputFile& output = outputs[index].emplace(path).file();
    output.write(text);
    output.sync();
  }
  const Descriptor held = hold_folder(folder);
  if (to_json(read_run_record(join_path(folder, result_files::run.name))) != to_json(results.run))
    throw InputError(folder, 0,
                     "another run replaced these results while the report was made; run 'doric report' again");
  for (auto& output : outputs) {
    if (output) output->commit();
  }
}

}  // namespace doric
