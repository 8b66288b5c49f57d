#include "host/cli/ranking_output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "host/cli/suspect_views.hpp"
#include "host/cli/table.hpp"
#include "host/cli/terminal.hpp"
#include "host/methods/clues/terms.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric::cli {
namespace {

constexpr std::array<std::string_view, 7> ranking_formats{"table", "csv", "json", "text", "gnu", "markdown", "sarif"};

bool is_table(std::string_view format) { return is_one_of(format, {"table", "csv", "json"}); }

// People get the reason, and programs each term as well.
void add_explanations(const Explanations& explanations, std::span<const RankedUnit> ranking, bool with_terms,
                      Table& table) {
  const std::span terms = clues::terms().first(with_terms ? clues::terms().size() : 0);
  table.columns.emplace_back("reason");
  for (const clues::Term& term : terms) table.columns.emplace_back(term.name);
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    const clues::Explanation& explanation = explanations[ranking[row].unit];
    table.rows[row].emplace_back(explanation.reason);
    for (std::size_t term = 0; term < terms.size(); ++term) table.rows[row].emplace_back(explanation.terms[term], 3);
  }
}

void add_places(const Version& version, std::span<const RankedUnit> ranking, Table& table) {
  table.columns.insert(table.columns.end(), {"file", "line", "function"});
  Cell null("null");
  null.kind = Cell::Kind::number;
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    const SourcePlace place(version, ranking[row].unit);
    table.rows[row].insert(table.rows[row].end(),
                           {place.file.empty() ? null : Cell(place.file), place.line == 0 ? null : Cell(place.line),
                            place.function.empty() ? null : Cell(place.function)});
  }
}

}  // namespace

std::vector<std::string> paths_or_recording(const Arguments& arguments, Options& options) {
  if (!arguments.positional.empty()) return arguments.positional;
  if (!std::filesystem::is_directory(recording_folder))
    throw Error("give the PATH of some coverage, or record it first, as in 'doric run -- pytest'");
  if (options.source.empty()) options.source = ".";
  return {std::string(recording_folder)};
}

RankingOutput::RankingOutput(const Arguments& arguments, std::string_view default_format)
    : format_(arguments.has("format") ? ranking_formats[arguments.choice("format", ranking_formats)] : default_format),
      top_(arguments.count("top",
                           is_one_of(format_, {"csv", "json"}) ? 0
                           : format_ == "table"                ? 20
                                                               : 10,
                           0, UINT32_MAX)),
      explains_(arguments.has("explain")),
      is_top_given_(arguments.has("top")) {}

bool RankingOutput::shows_explanations() const { return explains_ || !is_table(format_); }

void RankingOutput::print_ranking(const Version& version, std::span<const RankedUnit> ranking,
                                  const Explanations& explanations, const std::string& source) const {
  const std::span shown = ranking.first(top_ == 0 ? ranking.size() : std::min(top_, ranking.size()));
  if (is_table(format_)) {
    Table table{{"rank", "unit", "score", "ef", "nf", "ep", "np", "tied", "fault"}};
    for (const RankedUnit& ranked : shown) {
      table.rows.push_back({table.rows.size() + 1, version.units[ranked.unit], ranked.score, ranked.ef, ranked.nf,
                            ranked.ep, ranked.np, ranked.tied, ranked.faulty ? 1U : 0U});
    }
    if (format_ == "json") add_places(version, shown, table);
    if (explains_) add_explanations(explanations, shown, format_ != "table", table);
    print(table.as(format_ == "table" ? OutputFormat::table
                   : format_ == "csv" ? OutputFormat::csv
                                      : OutputFormat::json));
  } else {
    std::optional<SourceTree> tree;
    if (!source.empty()) tree.emplace(source);
    const auto view = format_ == "text"    ? suspects_as_text
                      : format_ == "gnu"   ? suspects_as_gnu
                      : format_ == "sarif" ? suspects_as_sarif
                                           : suspects_as_markdown;
    print(view(show_suspects(version, shown, explanations, tree ? &*tree : nullptr)));
  }
  if (shown.size() < ranking.size() && !is_top_given_)
    tell(fmt::format("{} of {} suspects shown; --top 0 shows all.\n", shown.size(), ranking.size()));
}

}  // namespace doric::cli
