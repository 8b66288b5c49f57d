#include "host/score/plan.hpp"

#include "host/formula/parser.hpp"

namespace doric {

Plan::Plan(std::vector<Method> methods, const Settings& settings) : methods_(std::move(methods)), settings_(settings) {
  FormulaGraph graph;
  for (const Method& method : methods_) {
    if (method.kind == MethodKind::formula) graph.add_formula(parse_formula(method.formula, method.name, graph));
  }
  program_ = graph.compile();
}

std::vector<std::string> Plan::method_names() const {
  std::vector<std::string> names;
  names.reserve(methods_.size());
  for (const Method& method : methods_) names.push_back(method.name);
  return names;
}

}  // namespace doric
