#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "host/cli/commands.hpp"
#include "host/cli/ranking_output.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/rank/one_version.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/corpus.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const RankingOutput output(arguments, "table");
  const OneVersionRequest request(arguments);
  const Plan plan = plan_one_method(request.methods, request.options);
  if (arguments.has("explain")) require_clues(plan);
  const auto [name, version] = read_one_version(request.paths, request.options, true);
  const std::vector<std::uint32_t> cleared = find_named_units(version, arguments.all("clear"));
  require_suspects(name, version, cleared);
  const std::vector<RankedUnit> ranking =
      output.show(name, version, plan, cleared, Corpus::source_folder(request.options.source, name));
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
      {"explain", "", "say why clues puts each suspect where it is"},
      {"format", "FORMAT", "table (default), csv, json, text, gnu, markdown or sarif"}};
  return {"rank",
          "[PATH]",
          "Rank the suspects of one version; with no path, of what run recorded.",
          "defects4j/Lang/1 -m ochiai --top 10",
          0,
          any_number,
          own + RankingOutput::file_options() +
              engine_options({"formulas", "ranking", "features", "scoring", "running", "reading"}),
          run};
}

}  // namespace doric::cli
