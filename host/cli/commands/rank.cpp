#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "host/cli/commands.hpp"
#include "host/cli/ranking_output.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/rank/one_version.hpp"
#include "host/report/source_page.hpp"
#include "io/base/encoding.hpp"
#include "io/corpus/corpus.hpp"
#include "io/files/output_file.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const RankingOutput output(arguments, "table");
  Options options = read_options(arguments);
  const std::vector<std::string> paths = paths_or_recording(arguments, options);
  const Plan plan = plan_one_method(read_method_names(arguments), options);
  const std::size_t top = output.top();
  if (arguments.has("html") && options.source.empty()) throw Error("--html FILE and --source DIR go together");
  if (arguments.has("explain")) require_clues(plan);
  const NamedVersion named = read_one_version(paths, options, true);
  const auto& [name, version] = named;
  const std::vector<std::uint32_t> cleared = find_named_units(version, arguments.all("clear"));
  require_suspects(name, version, cleared);
  Warnings warnings;
  Explanations explanations;
  const std::vector<RankedUnit> ranking =
      rank_version(name, version, plan, cleared, warnings, output.shows_explanations() ? &explanations : nullptr);
  report(warnings);
  tell("Ranked by " + printable(plan.methods()[0].name) + ".\n");

  if (arguments.has("html")) {
    SourceTree source(Corpus::source_folder(options.source, name));
    const SourcePage page =
        make_source_page(name, plan.methods()[0].name, version.units, ranking, top == 0 ? 20 : top, source);
    replace_file(arguments.required("html"), page.html);
    if (page.unplaced > 0)
      warn(fmt::format("{} has no line for {} of {}", quote(options.source), page.unplaced,
                       counted(ranking.size(), "suspect")));
  }
  output.print_ranking(version, ranking, explanations, Corpus::source_folder(options.source, name));
  if (plan.methods()[0].name == "posterior") {
    const double faults =
        std::accumulate(ranking.begin(), ranking.end(), 0.0,
                        [](double sum, const RankedUnit& ranked) { return sum + ranked.probability.value_or(0); });
    tell(fmt::format("There {} probably about {} among the suspects; the expected number is {:.1f}.\n",
                     faults < 1.5 ? "is" : "are", counted(static_cast<std::size_t>(std::lround(faults)), "fault"),
                     faults));
  }
  return done;
}

}  // namespace

Command rank_command() {
  const OptionList own{
      {"methods", "METHOD", "the method to rank by (default: clues, or your one formula)", 'm'},
      {"top", "N", "suspects to show (default: 20 in a table, all in CSV and JSON, 10 otherwise; 0 for all)"},
      clear_option,
      {"html", "FILE", "also write the source as a page, with suspects shaded by rank"},
      {"explain", "", "say why clues puts each suspect where it is"},
      {"format", "FORMAT", "table (default), csv, json, text, gnu, markdown or sarif"}};
  return {"rank",
          "[PATH]",
          "Rank the suspects of one version; with no path, of what run recorded.",
          "defects4j/Lang/1 -m ochiai --top 10",
          0,
          any_number,
          own + engine_options({"formulas", "ranking", "features", "scoring", "running", "reading"}),
          run};
}

}  // namespace doric::cli
