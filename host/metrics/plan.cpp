#include "host/metrics/plan.hpp"

#include "host/methods/columns/formula_scope.hpp"

namespace doric {

Plan::Plan(std::vector<Method> methods, const Settings& settings, std::vector<Method> unranked, bool has_coverage)
    : methods_(std::move(methods)), unranked_(std::move(unranked)), has_coverage_(has_coverage), settings_(settings) {
  find_outside_sources();
  compile();
  for (std::size_t column = 0; column < methods_.size(); ++column) {
    add_needs(*methods_[column].technique);
    (methods_[column].is_formula() ? formula_columns_ : technique_columns_).push_back(column);
  }
  for (const Column& column : columns_ ? std::span(*columns_) : std::span<const Column>()) {
    if (column.source != Column::Source::outside)
      add_needs(*(column.technique != nullptr ? column.technique : find_in_catalogue("clues"))->technique);
  }
  while (!columns_ && outside_sources_.size() > outside_columns_.size() && !outside_sources_.back().features)
    outside_sources_.pop_back();
  cost_ += formula_columns_.size() / (settings.protocol == Protocol::top_k ? 50 : 2000);
  cost_ *= settings.repeats;
}

Plan Plan::with_methods(std::vector<Method> methods, const Settings& settings) const {
  std::vector<Method> own = unranked_;
  std::ranges::copy_if(methods_, std::back_inserter(own),
                       [](const Method& method) { return method.family == user_family; });
  return {std::move(methods), settings, std::move(own), has_coverage_};
}

void Plan::add_needs(const TechniqueKind& technique) {
  cost_ += technique.cost;
  samples_ = samples_ || technique.samples;
  needs_evidence_ = needs_evidence_ || technique.needs_evidence;
}

void Plan::find_outside_sources() {
  for (std::size_t column = 0; column < methods_.size(); ++column) {
    if (!methods_[column].outside) continue;
    methods_[column].row = outside_columns_.size();
    outside_columns_.push_back(column);
    outside_sources_.push_back(methods_[column]);
  }
  std::ranges::copy_if(unranked_, std::back_inserter(outside_sources_),
                       [](const Method& method) { return method.features != nullptr; });
  for (const Method& method : unranked_) {
    if (method.outside && !method.features &&
        std::ranges::count(std::span(outside_sources_).first(outside_columns_.size()), method.name, &Method::name) == 0)
      outside_sources_.push_back(method);
  }
}

void Plan::compile() {
  FormulaScope scope(outside_sources_, settings_.smoothing, has_coverage_);
  for (const Method& method : unranked_) {
    if (!method.outside) scope.define(method);
  }
  std::size_t formulas = 0;
  std::vector<FormulaGraph::Node> roots;
  for (Method& method : methods_) {
    if (!method.is_formula() && method.technique != &column_technique) continue;
    roots.assign(1, method.family == user_family ? scope.define(method) : scope.parse(method, method.formula));
    if (!method.held_out && method.is_formula() && !scope.graph().needs_candidates(roots[0])) {
      method.row = formulas++;
      scope.graph().add_formula(roots[0]);
      continue;
    }
    for (const std::string& formula :
         method.held_out ? std::span(method.held_out->formulas) : std::span<const std::string>())
      roots.push_back(scope.parse(method, formula));
    method.over_columns =
        std::make_shared<const ColumnFormula>(scope.compile(std::span(roots).subspan(method.held_out ? 1 : 0)));
    method.technique = &column_technique;
    columns_ = scope.columns();
  }
  program_ = scope.graph().compile();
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
  counts.resize(outside_sources_.size());
  for (std::size_t index = 0; const Method& source : outside_sources_) {
    OutsideList& list = lists.emplace_back(source.outside(asked));
    if (!source.given_ranks) lift_entries(list, asked.version, asked.level);
    counts[index++] += count_matches(source, list, asked.version, warnings);
    if (is_coarser_than_lines(asked.level) && !source.given_ranks && !source.features) drop_further_parts(list);
  }
  return lists;
}

void Plan::add_evidence(const Version& version, const Suspects& suspects, Extras& extras) const {
  if (needs_evidence_)
    extras.evidence = clues::gather_evidence(suspects.coarse ? *version.unjoined : version, suspects);
}

void Plan::add_outside(const Version& version, const Suspects& suspects, std::span<const OutsideList> lists,
                       Extras& extras) const {
  // Under Top-k an outside ranking is judged as the whole list that it is.
  for (const OutsideList& list : lists.first(settings_.protocol == Protocol::top_k ? 0 : outside_columns_.size())) {
    const std::vector<Key> by_unit = keys_by_unit(list, version.units.size());
    std::vector<Key>& by_suspect = extras.outside.emplace_back();
    for (const std::uint32_t unit : suspects.ranked_units()) by_suspect.push_back(by_unit[unit]);
  }
  for (const Column& column : columns_ ? std::span(*columns_) : std::span<const Column>()) {
    std::vector<double>& by_suspect = extras.columns.emplace_back();
    if (column.source != Column::Source::outside) continue;
    const std::vector<double> by_unit = values_by_unit(column, lists[column.index], version.units.size());
    by_suspect.reserve(suspects.unit_of.size());
    for (const std::uint32_t unit : suspects.unit_of)
      by_suspect.push_back(by_unit[suspects.coarse ? version.unit_of_part[unit] : unit]);
  }
}

}  // namespace doric
