#include "host/rank/score_table.hpp"

#include <utility>

#include "host/methods/columns/technique_scores.hpp"
#include "host/rank/one_version.hpp"
#include "host/rank/ranking.hpp"

namespace doric {
namespace {

void count_spectra(const Version& version, ScoreTable& table) {
  const Suspects suspects = find_suspects(version);
  const Columns& columns = suspects.columns;
  for (std::uint32_t suspect = 0; suspect < columns.suspects; ++suspect) {
    const std::uint32_t ef = columns.pattern_size(suspect);
    std::uint32_t runs = 0;
    for (std::size_t plane = 0; plane < columns.planes(); ++plane) runs += count_bits(columns.word(plane, suspect));
    table.rows[suspect].counts = {ef, columns.failing - ef, runs - ef, columns.passing - (runs - ef)};
  }
}

void copy_formulas(const Plan& plan, const Scores& scores, ScoreTable& table) {
  const std::size_t methods = plan.methods().size();
  table.by_spectrum.resize(scores.spectra.size() * methods);
  for (std::uint32_t spectrum = 0; spectrum < scores.spectra.size(); ++spectrum) {
    for (const std::size_t column : plan.formula_columns())
      table.by_spectrum[spectrum * methods + column] = score_of(scores.key(plan.methods()[column].row, spectrum));
  }
  for (std::uint32_t suspect = 0; suspect < table.rows.size(); ++suspect)
    table.rows[suspect].spectrum = scores.groups[scores.group_of(suspect)].spectrum;
}

// Returns the scores in the order of the ranking.
std::vector<double> exported_scores(const Method& method, std::span<const RankedUnit> ranking,
                                    std::size_t update_bound) {
  std::vector<double> scores;
  scores.reserve(ranking.size());
  if (gives_minus_rank(method)) {
    // Suspects are read one by one up to the bound, and tie by tie after it.
    while (scores.size() < ranking.size()) {
      const std::size_t read = scores.size();
      scores.resize(std::min(ranking.size(), read + (read < update_bound ? 1 : ranking[read].tied)),
                    -static_cast<double>(read + 1));
    }
    return scores;
  }
  for (const RankedUnit& ranked : ranking) scores.push_back(column_value(method, ranked.score));
  return scores;
}

ScoreTable tabulate(const VersionToRank& asked, const Plan& plan, Ranker& ranker, std::vector<MatchCounts>& matches,
                    std::vector<MethodWarning>& warnings) {
  const Version& version = asked.version;
  ScoreTable table{std::string(asked.name), {}, {}, {}};
  std::vector<std::uint32_t> row_of(version.units.size());
  for (const std::uint32_t unit : list_bits(version.suspect_mask())) {
    row_of[unit] = static_cast<std::uint32_t>(table.rows.size());
    table.rows.push_back({std::string(version.units[unit]), unit + 1});
  }
  for (const std::uint32_t unit : version.faults.counted(plan.settings().with_candidates)) {
    if (!table.rows.empty() && table.rows[row_of[unit]].column == unit + 1) table.rows[row_of[unit]].faulty = true;
  }
  count_spectra(version, table);
  const auto visit = [&](std::size_t method, std::span<const RankedUnit> ranking) {
    const std::vector<double> scores = exported_scores(plan.methods()[method], ranking, plan.settings().update_bound);
    std::vector<double>& column = table.by_suspect.emplace_back(method, table.rows.size()).second;
    for (std::size_t place = 0; place < ranking.size(); ++place) column[row_of[ranking[place].unit]] = scores[place];
  };
  const auto take_formulas = [&](const Scores& scores) {
    copy_formulas(plan, scores, table);
    return true;
  };
  const std::vector<OutsideList> outside = plan.read_outside(asked, matches, warnings);
  std::ranges::move(ranker.rank(version, {{}, outside}, visit, take_formulas), std::back_inserter(warnings));
  return table;
}

}  // namespace

void ScoreTable::copy_scores(std::size_t row, std::span<double> scores) const {
  if (!by_spectrum.empty()) std::copy_n(&by_spectrum[rows[row].spectrum * scores.size()], scores.size(), scores.data());
  for (const auto& [method, column] : by_suspect) scores[method] = column[row];
}

void tabulate_scores(const HeldCorpus& versions, const Plan& plan, Warnings& warnings, Monitor& monitor,
                     const std::function<Delivery(ScoreTable table)>& handle) {
  std::vector<std::optional<Ranker>> rankers(plan.settings().backend == BackendChoice::cuda ? 1
                                                                                            : plan.settings().threads);
  std::vector<MatchCounts> all_matches(plan.outside_sources().size());
  const Projects projects(versions.size(), [&](std::size_t index) { return std::string_view(versions[index].first); });
  monitor.start(versions.size());
  run_batches(std::vector<std::uint64_t>(versions.size(), 1), 1, static_cast<unsigned>(rankers.size()),
              [&](std::size_t index, std::size_t /*end*/, unsigned worker) -> Delivery {
                monitor.throw_if_stopped();
                if (!rankers[worker]) rankers[worker].emplace(plan);
                VersionResult result;
                result.name = versions[index].first;
                std::vector<MatchCounts> matches;
                ScoreTable table;
                const auto cause = try_reading([&] {
                  const std::shared_ptr<const Version> version = versions[index].second->whole();
                  result.notes = version->notes;
                  table = tabulate({index, result.name, *version, Level::as_written, &projects}, plan, *rankers[worker],
                                   matches, result.remarks);
                });
                result.status = cause ? Status::unreadable : Status::ok;
                result.detail = cause.value_or("");
                return [&, result, matches, deliver = cause ? Delivery() : handle(std::move(table))] {
                  warnings.add(result);
                  for (std::size_t ranking = 0; ranking < matches.size(); ++ranking)
                    all_matches[ranking] += matches[ranking];
                  if (deliver) deliver();
                  monitor.advance(1);
                };
              });
  require_matches(plan, all_matches);
}

}  // namespace doric
