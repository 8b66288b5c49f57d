#include "host/methods/catalogue.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "host/embedded.hpp"
#include "host/formula/parser.hpp"
#include "host/techniques/technique.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

std::vector<Method> load_catalogue() {
  std::vector<Method> methods;
  const auto add_techniques = [&](bool multi) {
    for (const TechniqueKind* kind : technique_kinds()) {
      if ((kind->family == multi_family) != multi) continue;
      const auto measure = std::ranges::find(methods, kind->default_measure, &Method::name);
      methods.push_back({std::string(kind->name), std::string(kind->aliases), std::string(kind->family),
                         std::string(kind->meaning), std::string(kind->origin), kind,
                         measure == methods.end() ? "" : measure->formula});
    }
  };
  add_techniques(false);
  std::string_view table = embedded::measures_tsv();
  take_until(table, '\n');
  while (!table.empty()) {
    std::string_view row = take_until(table, '\n');
    Method& method = methods.emplace_back();
    for (std::string* field : {&method.name, &method.aliases, &method.family, &method.formula, &method.origin})
      *field = take_until(row, '\t');
  }
  add_techniques(true);
  return methods;
}

// The catalogue and the user's methods, by every name.
class Choices {
 public:
  // A method, and for `technique:MEASURE` the measure. Their order is that of a run's columns.
  using Pick = std::pair<std::size_t, std::optional<std::size_t>>;

  // Release 1.1.0 let users take the names of the family `multi`, so theirs come first.
  explicit Choices(std::span<const Method> user_methods) : user_methods_(user_methods) {
    by_key_.reserve(2 * size());
    const auto is_multi = [&](std::size_t index) { return at(index).family == multi_family; };
    for (std::size_t index = 0; index < size(); ++index) {
      if (!is_multi(index)) add(index);
    }
    for (std::size_t index = 0; index < catalogue().size(); ++index) {
      if (is_multi(index) && !by_key_.contains(method_key(at(index).name))) add(index);
    }
  }

  std::vector<Pick> find(std::string_view name) const {
    std::vector<Pick> picks;
    const std::size_t colon = name.find(':');
    if (colon == std::string_view::npos || by_key_.contains(method_key(name))) {
      for (const std::size_t index : indices(name)) picks.emplace_back(index, std::nullopt);
      return picks;
    }
    const std::size_t technique = indices(name.substr(0, colon))[0];
    if (at(technique).technique->default_measure.empty())
      throw Error(fmt::format("in {}, {} does not work over a measure, as flitsr does", quote(name),
                              quote(name.substr(0, colon))));
    for (const std::size_t measure : indices(name.substr(colon + 1))) {
      if (at(measure).is_formula()) picks.emplace_back(technique, measure);
    }
    if (picks.empty()) throw Error(fmt::format("in {}, {} is no formula", quote(name), quote(name.substr(colon + 1))));
    return picks;
  }

  Method make(const Pick& pick) const {
    Method method = at(pick.first);
    if (!pick.second) return method;
    method.name += ":" + at(*pick.second).name;
    method.aliases.clear();
    method.measure = at(*pick.second).formula;
    return method;
  }

 private:
  std::size_t size() const { return catalogue().size() + user_methods_.size(); }
  const Method& at(std::size_t index) const {
    return index < catalogue().size() ? catalogue()[index] : user_methods_[index - catalogue().size()];
  }

  void add(std::size_t index) {
    const Method& method = at(index);
    if (!add(index, method.name) && method.family == user_family)
      throw Error(fmt::format("{}: the name {} is taken; choose another", method.origin, quote(method.name)));
    for (const std::string_view name : {std::string_view(method.family), std::string_view("all")}) add(index, name);
    for (const std::string_view alias : split(method.aliases, ',')) add(index, alias);
  }

  // Whether the name was free.
  bool add(std::size_t index, std::string_view name) {
    const auto [entry, fresh] = by_key_.try_emplace(method_key(name));
    std::vector<std::size_t>& known = entry->second;
    if (fresh) names_.push_back(name);
    const bool is_users = !fresh && at(known[0]).family == user_family && at(index).family != user_family;
    if (!is_users && (fresh || known.back() != index)) known.push_back(index);
    return fresh && !is_one_of(entry->first, {"version", "user"});
  }

  const std::vector<std::size_t>& indices(std::string_view name) const {
    const auto found = by_key_.find(method_key(name));
    if (found != by_key_.end()) return found->second;
    const std::string hint = suggestion(name, names_);
    throw Error("unknown method " + quote(name) + (hint.empty() ? "; 'doric measures' lists them" : hint));
  }

  std::span<const Method> user_methods_;
  std::unordered_map<std::string, std::vector<std::size_t>> by_key_;
  std::vector<std::string_view> names_;
};

}  // namespace

const std::vector<Method>& catalogue() {
  static const std::vector<Method> methods = load_catalogue();
  return methods;
}

FormulaGraph::Node parse_method(const Method& method, FormulaGraph& graph) {
  return parse_formula(method.formula, method.origin + ": formula " + quote(method.name), graph);
}

void check_formulas(std::span<const Method> methods) {
  FormulaGraph graph;
  for (const Method& method : methods) {
    if (method.is_formula()) parse_method(method, graph);
  }
}

std::string method_key(std::string_view name) {
  std::string key = lower(name);
  std::erase_if(key, [](char c) { return c == '-' || c == '_' || c == ' '; });
  return key;
}

std::vector<Method> choose_methods(std::span<const std::string> names, std::span<const Method> user_methods) {
  std::vector<Method> chosen;
  chosen.reserve(catalogue().size() + user_methods.size());
  if (names.empty())
    std::ranges::copy_if(catalogue(), std::back_inserter(chosen),
                         [](const Method& method) { return method.family != multi_family; });
  if (names.empty() && user_methods.empty()) return chosen;
  const Choices choices(user_methods);
  std::set<Choices::Pick> picks;
  for (const std::string& name : names) {
    std::ranges::copy_if(choices.find(name), std::inserter(picks, picks.end()),
                         [](const Choices::Pick& pick) { return pick.first < catalogue().size(); });
  }
  for (const Choices::Pick& pick : picks) chosen.push_back(choices.make(pick));
  chosen.insert(chosen.end(), user_methods.begin(), user_methods.end());
  return chosen;
}

Method find_method(std::string_view name, std::span<const Method> user_methods) {
  check_formulas(user_methods);
  const Choices choices(user_methods);
  const std::vector<Choices::Pick> found = choices.find(name);
  if (found.size() > 1)
    throw Error(fmt::format("{} is a family of {} methods; name one, such as {}", quote(name), found.size(),
                            quote(choices.make(found[0]).name)));
  return choices.make(found[0]);
}

}  // namespace doric
