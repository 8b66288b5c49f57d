#include "host/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <filesystem>

#include "host/embedded.hpp"
#include "host/report/learning_section.hpp"
#include "host/report/page_data.hpp"
#include "host/report/paper_table.hpp"
#include "host/report/run_facts.hpp"
#include "host/report/study_sections.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/files/csv.hpp"
#include "io/files/markup.hpp"
#include "io/files/numbers.hpp"

namespace doric {
namespace {

std::string significance_table(const Results& results, const Analysis& analysis) {
  std::string text = std::string(result_files::significance.start) + ",a12\n";
  for (std::size_t method = 0; method < results.methods.size(); ++method) {
    if (method == analysis.against) continue;
    const Significance& test = analysis.significance[method];
    append_csv_text(text, results.methods[method]);
    append_csv_text(text += ',', results.methods[analysis.against]);
    text += fmt::format(",{},{},{}", test.wins, test.ties, test.losses);
    append_numbers(text, std::array{test.p, test.p_holm, test.a12});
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

std::string report_page(const Results& results, const Analysis& analysis, const std::string& sections) {
  return fmt::format(fmt::runtime(embedded::report_html()), fmt::arg("style", embedded::page_css()),
                     fmt::arg("data", page_data(results, analysis)), fmt::arg("plot", embedded::plot_js()),
                     fmt::arg("sections", sections), fmt::arg("report", embedded::report_js()));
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

Report make_report(const Results& results, const ReportOptions& options) {
  if (results.usable.empty())
    throw InputError(results.path, 0,
                     "no version of this run was usable, so there is nothing to report; versions.csv says why");
  const Analysis analysis = analyse(results, options);
  ReportParts parts;
  if (!results.run.model.empty()) add_learning(results.run, parts);
  if (analysis.protocol == Protocol::top_k) PaperTable(results, analysis).add_to(parts);
  add_studies(results, analysis, parts);
  Report report{{{result_files::report, report_page(results, analysis, parts.sections)},
                 {result_files::significance, significance_table(results, analysis)},
                 {result_files::table, latex_table(results, analysis)}},
                report_caveats(results, analysis, !options.against.empty())};
  std::ranges::move(parts.files, std::back_inserter(report.files));
  return report;
}

void write_report(const Results& results, const Report& report) {
  const std::string& folder = results.path;
  // All are written before any is replaced, so a full disk cannot leave a mixture.
  std::deque<ReplacingFile> outputs;
  for (const auto& [file, text] : report.files) {
    const std::string path = join_path(folder, file.name);
    if (!may_replace(path, file.start))
      throw InputError(path, 0, "Doric did not write this file and will not replace it: move it first");
    OutputFile& output = outputs.emplace_back(path).file();
    output.write(text);
    output.sync();
  }
  const Descriptor held = hold_folder(folder);
  if (to_json(read_run_record(join_path(folder, result_files::run.name))) != to_json(results.run))
    throw InputError(folder, 0,
                     "another run replaced these results while the report was made; run 'doric report' again");
  for (ReplacingFile& output : outputs) output.commit();
  // An earlier report's figure would show other methods than this page does.
  for (const ResultFileSpec& file : result_files::of_reports) {
    const std::string path = join_path(folder, file.name);
    const bool is_written =
        std::ranges::any_of(report.files, [&](const ReportFile& own) { return own.spec.name == file.name; });
    if (std::error_code ignored; !is_written && may_replace(path, file.start)) std::filesystem::remove(path, ignored);
  }
}

}  // namespace doric
