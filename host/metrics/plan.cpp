#include "host/metrics/plan.hpp"

#include "host/methods/techniques/technique.hpp"

namespace doric {

Plan::Plan(std::vector<Method> methods, const Settings& settings) : methods_(std::move(methods)), settings_(settings) {
  FormulaGraph graph;
  for (std::size_t column = 0; column < methods_.size(); ++column) {
    Method& method = methods_[column];
    cost_ += method.technique->cost;
    samples_ = samples_ || method.technique->samples;
    needs_evidence_ = needs_evidence_ || method.technique->needs_evidence;
    (method.is_formula() ? formula_columns_ : technique_columns_).push_back(column);
    if (method.is_formula()) {
      method.row = formula_columns_.size() - 1;
      graph.add_formula(parse_method(method, settings.smoothing, graph));
    } else if (method.outside) {
      method.row = outside_columns_.size();
      outside_columns_.push_back(column);
    }
  }
  cost_ += formula_columns_.size() / (settings.protocol == Protocol::top_k ? 50 : 2000);
  program_ = graph.compile();
}

std::vector<std::string> Plan::method_names() const {
  std::vector<std::string> names;
  names.reserve(methods_.size());
  for (const Method& method : methods_) names.push_back(method.name);
  return names;
}

Task Plan::task(const Suspects& suspects, std::span<const std::uint32_t> faulty) const {
  constexpr std::size_t most_standings = std::size_t{1} << 24;
  const bool fits = faulty.size() <= Standing::most_marked &&
                    (!settings_.needs_every_standing() || faulty.size() * formula_columns_.size() <= most_standings);
  Task task{suspects.columns, faulty.first(fits ? faulty.size() : 0), suspects.cleared, suspects.counts};
  if (suspects.coarse) task.parts = suspects.coarse->parts;
  return task;
}

std::vector<OutsideList> Plan::read_outside(const VersionToRank& asked, std::vector<MatchCounts>& counts,
                                            std::vector<MethodWarning>& warnings) const {
  std::vector<OutsideList> lists;
  counts.resize(outside_columns_.size());
  for (const std::size_t column : outside_columns_) {
    const Method& method = methods_[column];
    OutsideList& list = lists.emplace_back(method.outside(asked));
    if (!method.given_ranks) lift_entries(list, asked.version, asked.level);
    counts[method.row] += count_matches(method, list, asked.version, warnings);
    if (is_coarser_than_lines(asked.level) && !method.given_ranks) drop_further_parts(list);
  }
  return lists;
}

Extras Plan::extras(const Version& version, const Suspects& suspects, std::span<const OutsideList> lists) const {
  Extras extras;
  if (needs_evidence_)
    extras.evidence = clues::gather_evidence(suspects.coarse ? *version.unjoined : version, suspects);
  for (const OutsideList& list : lists) {
    const std::vector<Key> by_unit = keys_by_unit(list, version.units.size());
    std::vector<Key>& by_suspect = extras.outside.emplace_back();
    for (const std::uint32_t unit : suspects.ranked_units()) by_suspect.push_back(by_unit[unit]);
  }
  return extras;
}

}  // namespace doric
