#include "host/cli/ranking_output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "host/cli/diagnosis_text.hpp"
#include "host/cli/sarif.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/table.hpp"
#include "host/cli/terminal.hpp"
#include "host/methods/clues/terms.hpp"
#include "host/rank/one_version.hpp"
#include "host/record/process.hpp"
#include "host/report/source_page.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/recording_file.hpp"
#include "io/files/output_file.hpp"

namespace doric::cli {
namespace {

constexpr std::array<std::string_view, 7> ranking_formats{"table", "csv", "json", "text", "gnu", "markdown", "sarif"};

constexpr std::size_t default_top = 10;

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

void warn_of_edits(const RecordingNotes& notes, const std::string& folder) {
  std::vector<std::string> edited;
  for (const auto& [path, recorded] : notes.sources) {
    const std::filesystem::path file = std::filesystem::path(folder) / path;
    if (std::filesystem::is_regular_file(file) && record::text_of(file) != recorded) edited.push_back(quote(path));
  }
  if (!edited.empty())
    warn(join(edited, ", ") + " changed since the recording; lines are shown and numbered as they were then");
}

}  // namespace

OneVersionRequest::OneVersionRequest(const Arguments& arguments)
    : options(read_options(arguments)), paths(arguments.positional), methods(read_method_names(arguments)) {
  if (!paths.empty()) return;
  if (!std::filesystem::is_directory(recording_folder))
    throw Error("give the PATH of some coverage, or record it first, as in 'doric run -- pytest'");
  paths.emplace_back(recording_folder);
  if (options.source.empty()) options.source = ".";
  const std::shared_ptr<const RecordingNotes> notes = read_recording_notes(paths[0]);
  if (!notes) return;
  tell("The recording is from " + printable(notes->time) + ".\n");
  if (!arguments.has("exclude-tests")) options.exclude_tests = notes->exclude_tests;
  if (!arguments.has("exclude-units")) options.exclude_units = notes->exclude_units;
  const auto given = [&](const char* option) { return arguments.has(option); };
  if (std::ranges::none_of(std::array{"methods", "formula", "formulas", "ranking", "explain"}, given))
    methods = {notes->method};
}

std::optional<SourceTree> open_source(const Version& version, const std::string& folder) {
  if (!version.recording) return folder.empty() ? std::nullopt : std::optional(SourceTree(folder));
  if (!folder.empty()) warn_of_edits(*version.recording, folder);
  return SourceTree(version.recording->sources);
}

OptionList RankingOutput::file_options() {
  return {{"sarif", "FILE", "also write the suspects as SARIF, for code scanning"},
          {"markdown", "FILE", "also write the failures and suspects as Markdown"},
          {"html", "FILE", "also write them as a page, with the source shaded by rank"}};
}

RankingOutput::RankingOutput(const Arguments& arguments, std::string_view default_format)
    : arguments_(arguments),
      format_(arguments.has("format") ? ranking_formats[arguments.choice("format", ranking_formats)] : default_format),
      top_(arguments.count("top",
                           is_one_of(format_, {"csv", "json"}) ? 0
                           : format_ == "table"                ? 20
                                                               : default_top,
                           0, UINT32_MAX)) {}

std::vector<RankedUnit> RankingOutput::show(std::string_view name, const Version& version, const Plan& plan,
                                            std::span<const std::uint32_t> cleared, const std::string& source) const {
  if (arguments_.has("html") && source.empty() && !version.recording)
    throw Error("--html FILE and --source DIR go together");
  Warnings warnings;
  RankedVersion ranked{version};
  const bool needs_reasons = arguments_.has("explain") || needs_diagnosis();
  ranked.ranking = rank_version(name, version, plan, cleared, warnings, needs_reasons ? &ranked.explanations : nullptr,
                                &ranked.lines);
  report(warnings);
  if (!ranked.ranking.empty()) tell("Ranked by " + printable(plan.methods()[0].name) + ".\n");
  write(name, plan.methods()[0].name, ranked, source, "");
  return std::move(ranked.ranking);
}

bool RankingOutput::needs_diagnosis() const {
  return !is_table(format_) || arguments_.has("sarif") || arguments_.has("markdown") || arguments_.has("html");
}

void RankingOutput::show_nothing(const std::string& problem) const {
  const Version none;
  write("", "", {none}, "", problem);
}

std::string RankingOutput::as_table(const RankedVersion& ranked, std::size_t rows) const {
  const std::span shown = std::span(ranked.ranking).first(rows);
  Table table{{"rank", "unit", "score", "ef", "nf", "ep", "np", "tied", "fault"}};
  for (const RankedUnit& unit : shown) {
    table.rows.push_back({table.rows.size() + 1, ranked.version.units[unit.unit], unit.score, unit.ef, unit.nf, unit.ep,
                          unit.np, unit.tied, unit.faulty ? 1U : 0U});
  }
  if (format_ == "json") add_places(ranked.version, shown, table);
  if (arguments_.has("explain")) add_explanations(ranked.explanations, shown, format_ != "table", table);
  return table.as(format_ == "table" ? OutputFormat::table : format_ == "csv" ? OutputFormat::csv : OutputFormat::json);
}

void RankingOutput::write(std::string_view name, std::string_view method, const RankedVersion& ranked,
                          const std::string& folder, const std::string& problem) const {
  const std::size_t all = ranked.ranking.size();
  const std::size_t shown = top_ == 0 ? all : std::min(top_, all);
  std::optional<SourceTree> source;
  Diagnosis diagnosis;
  if (needs_diagnosis()) {
    source = open_source(ranked.version, folder);
    diagnosis = diagnose(ranked, arguments_.has("top") ? shown : default_top, source ? &*source : nullptr);
    diagnosis.problem = problem;
  } else if (ranked.version.recording && !folder.empty()) {
    warn_of_edits(*ranked.version.recording, folder);
  }
  const std::string sarif = format_ == "sarif" || arguments_.has("sarif") ? diagnosis_as_sarif(diagnosis, folder) : "";
  if (arguments_.has("sarif")) replace_file(arguments_.required("sarif"), sarif);
  if (arguments_.has("markdown")) replace_file(arguments_.required("markdown"), diagnosis_as_markdown(diagnosis));
  if (arguments_.has("html")) {
    if (!source) source.emplace(std::map<std::string, std::string>());
    const SourcePage page = make_source_page(name, method, ranked, diagnosis, *source);
    replace_file(arguments_.required("html"), page.html);
    if (page.unplaced > 0)
      warn(fmt::format("{} has no line for {} of {}", quote(folder), page.unplaced, counted(page.suspects, "suspect")));
  }
  print(is_table(format_)    ? as_table(ranked, shown)
        : format_ == "text"  ? diagnosis_as_text(diagnosis)
        : format_ == "gnu"   ? diagnosis_as_gnu(diagnosis)
        : format_ == "sarif" ? sarif
                             : diagnosis_as_markdown(diagnosis));
  if (shown < all && !arguments_.has("top"))
    tell(fmt::format("{} of {} suspects shown; --top 0 shows all.\n", shown, all));
}

}  // namespace doric::cli
