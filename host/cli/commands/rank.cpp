#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/engine/explanation.hpp"
#include "host/engine/one_version.hpp"
#include "host/methods/clues/terms.hpp"
#include "host/results/report/source_page.hpp"
#include "io/corpus.hpp"
#include "io/output/output_file.hpp"

namespace doric::cli {
namespace {

// People get the reason, and programs each term as well.
void add_explanations(std::span<const Explanation> explanations, std::span<const RankedUnit> ranking, bool with_terms,
                      Table& table) {
  const std::span terms = clues::terms().first(with_terms ? clues::terms().size() : 0);
  table.columns.emplace_back("reason");
  for (const clues::Term& term : terms) table.columns.emplace_back(term.name);
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    const Explanation& explanation = explanations[ranking[row].unit];
    table.rows[row].emplace_back(explanation.reason);
    for (std::size_t term = 0; term < terms.size(); ++term) table.rows[row].emplace_back(explanation.terms[term], 3);
  }
}

ExitStatus run(const Arguments& arguments) {
  const OutputFormat format = read_format(arguments);
  const Options options = read_options(arguments);
  const Plan plan = plan_one_method(read_method_names(arguments), options);
  const std::size_t top = arguments.count("top", format == OutputFormat::table ? 20 : 0, 0, UINT32_MAX);
  if (arguments.has("html") && options.source.empty()) throw Error("--html FILE and --source DIR go together");
  if (arguments.has("explain")) require_clues(plan);
  const NamedVersion named = read_one_version(arguments.positional, options, true);
  const auto& [name, version] = named;
  const std::vector<std::uint32_t> cleared = find_named_units(version.units, arguments.all("clear"));
  require_suspects(name, version, cleared);
  Warnings warnings;
  const std::vector<RankedUnit> ranking = rank_version(name, version, plan, cleared, warnings);
  report(warnings);

  if (arguments.has("html")) {
    SourceTree source(Corpus::source_folder(options.source, name));
    const SourcePage page =
        make_source_page(name, plan.methods()[0].name, version.units, ranking, top == 0 ? 20 : top, source);
    replace_file(arguments.required("html"), page.html);
    if (page.unplaced > 0)
      warn(fmt::format("{} has no line for {} of {}", quote(options.source), page.unplaced,
                       counted(ranking.size(), "suspect")));
  }
  Table table{{"rank", "unit", "score", "ef", "nf", "ep", "np", "tied", "fault"}};
  for (const RankedUnit& ranked : std::span(ranking).first(top == 0 ? ranking.size() : std::min(top, ranking.size()))) {
    table.rows.push_back({table.rows.size() + 1, version.units[ranked.unit], ranked.score, ranked.ef, ranked.nf,
                          ranked.ep, ranked.np, ranked.tied, ranked.faulty ? 1U : 0U});
  }
  if (arguments.has("explain"))
    add_explanations(explain_clues(version, plan.settings(), cleared), ranking, format != OutputFormat::table, table);
  print(table.as(format));
  if (ranking[0].probability) {
    const double faults =
        std::accumulate(ranking.begin(), ranking.end(), 0.0,
                        [](double sum, const RankedUnit& ranked) { return sum + ranked.probability.value_or(0); });
    tell(fmt::format("There {} probably about {} among the suspects; the expected number is {:.1f}.\n",
                     faults < 1.5 ? "is" : "are", counted(static_cast<std::size_t>(std::lround(faults)), "fault"),
                     faults));
  }
  if (table.rows.size() < ranking.size() && !arguments.has("top"))
    tell(fmt::format("{} of {} suspects shown; --top 0 shows all.\n", top, ranking.size()));
  return done;
}

}  // namespace

Command rank_command() {
  const OptionList own{{"methods", "METHOD", "the method to rank by (default: cl, or your one formula)", 'm'},
                       {"top", "N", "suspects to show (default: 20 in a table, all otherwise; 0 for all)"},
                       clear_option,
                       {"html", "FILE", "also write the source as a page, with suspects shaded by rank"},
                       {"explain", "", "with -m clues, say why each suspect is where it is"},
                       format_option};
  return {"rank",
          "PATH",
          "Rank the suspects of one version.",
          "defects4j/Lang/1 -m ochiai --top 10",
          1,
          any_number,
          own + engine_options({"formulas", "ranking", "ties", "to", "needs", "scoring", "running", "reading"}),
          run};
}

}  // namespace doric::cli
