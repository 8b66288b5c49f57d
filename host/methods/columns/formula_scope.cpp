#include "host/methods/columns/formula_scope.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/methods/catalogue.hpp"
#include "host/methods/formula/scanner.hpp"
#include "io/base/encoding.hpp"

namespace doric {

using Node = FormulaGraph::Node;

FormulaScope::FormulaScope(std::span<const Method> outside, double smoothing, bool has_coverage)
    : smoothing_(smoothing), has_coverage_(has_coverage) {
  for (std::size_t index = 0; index < outside.size(); ++index) add_outside(outside[index], index);
}

void FormulaScope::add_outside(const Method& source, std::size_t index) {
  const std::span names = source.features ? std::span(source.features->names) : std::span(&source.name, 1);
  for (std::size_t feature = 0; feature < names.size(); ++feature) {
    const std::string key = method_key(outside_names_.emplace_back(names[feature]));
    const bool is_new = nodes_.emplace(key, add_column({Column::Source::outside, nullptr, index, feature})).second;
    const bool is_dorics = find_in_catalogue(key) != nullptr || is_one_of(key, {"ef", "nf", "ep", "np", "f", "p", "n"});
    if (source.features && (!is_new || (has_coverage_ && is_dorics))) {
      throw Error(fmt::format(
          "the {} has a column {}, and that name is taken: give --features NAME=PATTERN, and call it NAME_{}",
          source.formula, quote(names[feature]), names[feature]));
    }
  }
}

Node FormulaScope::add_column(const Column& column) {
  columns_->push_back(column);
  return graph_.column(columns_->size() - 1);
}

Node FormulaScope::parse(const Method& method, std::string_view formula) {
  try {
    return parse_formula(formula, "", graph_, method.conditions_see_raw_counts ? smoothing_ : 0, this);
  } catch (const SyntaxError& error) {
    throw SyntaxError(printable(method.origin + ": formula " + quote(method.name)) + error.what());
  }
}

Node FormulaScope::define(const Method& method) {
  const Node root = parse(method, method.formula);
  defined_.emplace_back(&method, root);
  return root;
}

std::optional<Node> FormulaScope::find(std::string_view name) {
  for (const auto& [method, root] : std::exchange(defined_, {})) nodes_[method_key(method->name)] = root;
  const std::string key = method_key(name);
  if (const auto known = nodes_.find(key); known != nodes_.end()) return known->second;
  if (!has_coverage_) return std::nullopt;

  if (const Method* method = find_in_catalogue(key))
    return nodes_[key] =
               method->is_formula() ? parse(*method, method->formula) : add_column({Column::Source::technique, method});
  const auto term = std::ranges::find(clues::terms(), key, &clues::Term::name);
  if (term == clues::terms().end()) return std::nullopt;
  return nodes_[key] =
             add_column({Column::Source::term, nullptr, static_cast<std::size_t>(term - clues::terms().begin())});
}

std::string FormulaScope::hint(std::string_view name) const {
  if (is_one_of(name, {"fault", "faulty"})) return "; the column that marks the faults can never be named";
  std::vector<std::string_view> names = outside_names_;
  if (!has_coverage_)
    return "; with no coverage, a formula may name features, rankings and earlier formulas" + suggestion(name, names);
  for (const Method& method : catalogue()) names.emplace_back(method.name);
  for (const clues::Term& term : clues::terms()) names.push_back(term.name);
  std::string near = name.size() > 2 ? suggestion(name, names) : "";
  std::ranges::replace(near, '-', '_');
  return "; the variables are ef, nf, ep, np, F, P and N, and the columns" + near;
}

ColumnFormula FormulaScope::compile(std::span<const Node> roots) const {
  ColumnFormula formula{columns_, {}};
  for (const Node root : roots) formula.programs.push_back(graph_.compile_alone(root));
  return formula;
}

}  // namespace doric
