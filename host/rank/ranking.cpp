#include "host/rank/ranking.hpp"

#include <algorithm>

#include "host/plan/backend_choice.hpp"
#include "host/rank/listing_sink.hpp"

namespace doric {
namespace {

// Each joined unit takes the place, score and counts of its best line. Units tie if their best lines do.
std::vector<RankedUnit> by_best_line(std::span<const RankedUnit> lines, const Version& version,
                                     std::span<const std::uint32_t> faulty, std::vector<std::uint32_t>& best_lines) {
  best_lines.clear();
  std::vector<RankedUnit> ranking;
  std::vector<bool> is_listed(version.units.size());
  for (std::size_t first = 0; first < lines.size(); first += lines[first].tied) {
    const std::size_t before = ranking.size();
    for (const RankedUnit& line : lines.subspan(first, lines[first].tied)) {
      const std::uint32_t unit = version.unit_of_part[line.unit];
      if (is_listed[unit]) continue;
      is_listed[unit] = true;
      best_lines.push_back(line.unit);
      RankedUnit& ranked = ranking.emplace_back(line);
      ranked.unit = unit;
      ranked.faulty = std::ranges::binary_search(faulty, unit);
    }
    const std::span tie = std::span(ranking).subspan(before);
    std::ranges::sort(tie, {}, &RankedUnit::unit);
    for (RankedUnit& ranked : tie) ranked.tied = static_cast<std::uint32_t>(tie.size());
  }
  return ranking;
}

}  // namespace

Ranker::Ranker(const Plan& plan)
    : plan_(plan),
      backend_(make_backend(plan.job(), plan.settings().backend == BackendChoice::cuda, false)),
      input_(plan.settings().weight) {
  for (const Method& method : plan.methods())
    techniques_.push_back(method.technique->make(method, plan.settings().for_techniques()));
}

std::vector<MethodWarning> Ranker::rank(const Version& version, const RankRequest& request, const Visitor& visit,
                                        const FormulaTaker& take_formulas) {
  return version.unjoined ? rank_by_best_line(version, request, visit)
                          : rank_as_joined(version, request, visit, take_formulas, false);
}

std::vector<MethodWarning> Ranker::rank_as_joined(const Version& version, const RankRequest& request,
                                                  const Visitor& visit, const FormulaTaker& take_formulas,
                                                  bool with_whole_ties) {
  const Suspects suspects = find_suspects(version, request.cleared);
  if (suspects.columns.suspects == 0) return {};
  Extras extras;
  plan_.add_evidence(version, suspects, extras);
  plan_.add_outside(version, suspects, request.outside, extras);
  const Task task = plan_.task(suspects, {});
  backend_->score({&task, 1}, [&](std::size_t /*index*/, const Scores& scores) {
    const bool skips_formulas = take_formulas && take_formulas(scores);
    input_.reset(scores, extras);
    input_.explanations.reset();
    if (request.explanations != nullptr) input_.explanations.emplace();
    ListingSink sink(suspects, scores, suspects.faulty(plan_.settings().with_candidates), with_whole_ties);
    for (std::size_t method = 0; method < techniques_.size(); ++method) {
      if (skips_formulas && plan_.methods()[method].is_formula()) continue;
      techniques_[method]->read(input_, sink);
      visit(method, sink.take());
    }
  });
  if (request.explanations != nullptr && input_.explanations && !input_.explanations->empty()) {
    request.explanations->assign(version.units.size(), {});
    for (std::size_t suspect = 0; suspect < suspects.unit_of.size(); ++suspect)
      (*request.explanations)[suspects.unit_of[suspect]] = std::move((*input_.explanations)[suspect]);
  }
  return std::move(input_.remarks);
}

std::vector<MethodWarning> Ranker::rank_by_best_line(const Version& version, const RankRequest& request,
                                                     const Visitor& visit) {
  std::vector<std::vector<std::uint32_t>> lines_of(version.units.size());
  for (std::uint32_t line = 0; line < version.unit_of_part.size(); ++line)
    lines_of[version.unit_of_part[line]].push_back(line);
  const auto all_lines = [&](std::span<const std::uint32_t> units) {
    std::vector<std::uint32_t> lines;
    for (const std::uint32_t unit : units) lines.insert(lines.end(), lines_of[unit].begin(), lines_of[unit].end());
    return lines;
  };
  std::vector<OutsideList> outside(request.outside.begin(), request.outside.end());
  for (OutsideList& list : outside) {
    for (OutsideList::Entry& entry : list.entries) entry.units = all_lines(entry.units);
  }
  const std::vector<std::uint32_t> cleared = all_lines(request.cleared);
  const std::vector<std::uint32_t> faulty = version.faults.counted(plan_.settings().with_candidates);
  Explanations of_lines;
  std::vector<std::uint32_t> best_lines;
  std::vector<MethodWarning> warnings = rank_as_joined(
      *version.unjoined, {cleared, outside, request.explanations == nullptr ? nullptr : &of_lines},
      [&](std::size_t method, std::span<const RankedUnit> ranking) {
        if (request.lines != nullptr) request.lines->assign(ranking.begin(), ranking.end());
        visit(method, by_best_line(ranking, version, faulty, best_lines));
      },
      nullptr, true);
  if (request.explanations == nullptr || of_lines.empty()) return warnings;
  request.explanations->assign(version.units.size(), {});
  for (const std::uint32_t line : best_lines)
    (*request.explanations)[version.unit_of_part[line]] = std::move(of_lines[line]);
  return warnings;
}

std::vector<RankedUnit> rank_units(const Version& version, const Plan& plan, const RankRequest& request,
                                   std::vector<MethodWarning>* warnings) {
  std::vector<RankedUnit> units;
  std::vector<MethodWarning> said =
      Ranker(plan).rank(version, request, [&](std::size_t /*method*/, std::span<const RankedUnit> ranking) {
        units.assign(ranking.begin(), ranking.end());
      });
  if (warnings != nullptr) std::ranges::move(said, std::back_inserter(*warnings));
  return units;
}

}  // namespace doric
