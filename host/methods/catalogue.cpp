#include "host/methods/catalogue.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "host/embedded.hpp"
#include "host/formula/parser.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/limits.hpp"
#include "io/text/text_stream.hpp"

namespace doric {
namespace {

std::vector<Method> load_catalogue() {
  const std::string paper = "Landsberg & Barr 2018";
  std::vector<Method> methods{
      {"cl", "cl-n", "doric", "P(H given u)", paper, MethodKind::causal},
      {"cl-u", "", "doric", "P(H given u), updated as units are cleared", paper, MethodKind::updated},
      {"fault-likelihood", "", "doric", "P(f)", paper, MethodKind::fault_likelihood}};
  std::string_view table = embedded::measures_tsv();
  take_until(table, '\n');
  while (!table.empty()) {
    std::string_view row = take_until(table, '\n');
    Method& method = methods.emplace_back();
    for (std::string* field : {&method.name, &method.aliases, &method.family, &method.formula, &method.origin})
      *field = take_until(row, '\t');
  }
  return methods;
}

std::vector<Method> with_catalogue(std::span<const Method> user_methods) {
  std::vector<Method> all = catalogue();
  all.insert(all.end(), user_methods.begin(), user_methods.end());
  return all;
}

class NameIndex {
 public:
  explicit NameIndex(const std::vector<Method>& methods) {
    for (std::size_t index = 0; index < methods.size(); ++index) {
      const Method& method = methods[index];
      const std::string key = method_key(method.name);
      if (method.family == user_family && (by_key_.contains(key) || is_one_of(key, {"all", "version", "user"}))) {
        throw Error(fmt::format("{}: the name {} is taken; choose another", method.origin, quote(method.name)));
      }
      add(method.name, index);
      add(method.family, index);
      add("all", index);
      for (const std::string_view alias : split(method.aliases, ',')) add(alias, index);
    }
  }

  const std::vector<std::size_t>& find(std::string_view name) const {
    const auto found = by_key_.find(method_key(name));
    if (found != by_key_.end()) return found->second;
    const std::string hint = suggestion(name, names_);
    throw Error("unknown method " + quote(name) + (hint.empty() ? "; 'doric measures' lists them" : hint));
  }

 private:
  void add(std::string_view name, std::size_t index) {
    std::vector<std::size_t>& indices = by_key_[method_key(name)];
    if (indices.empty()) names_.push_back(name);
    if (indices.empty() || indices.back() != index) indices.push_back(index);
  }

  std::unordered_map<std::string, std::vector<std::size_t>> by_key_;
  std::vector<std::string_view> names_;
};

}  // namespace

const std::vector<Method>& catalogue() {
  static const std::vector<Method> methods = load_catalogue();
  return methods;
}

std::string method_key(std::string_view name) {
  std::string key = lower(name);
  std::erase_if(key, [](char c) { return c == '-' || c == '_' || c == ' '; });
  return key;
}

std::vector<Method> choose_methods(std::span<const std::string> names, std::span<const Method> user_methods) {
  if (names.empty() && user_methods.empty()) return catalogue();
  std::vector<Method> all = with_catalogue(user_methods);
  const NameIndex index(all);
  std::vector<bool> wanted(all.size(), names.empty());
  for (const std::string& name : names) {
    for (const std::size_t found : index.find(name)) wanted[found] = true;
  }
  std::vector<Method> chosen;
  for (std::size_t number = 0; number < all.size(); ++number) {
    if (wanted[number] || all[number].family == user_family) chosen.push_back(std::move(all[number]));
  }
  return chosen;
}

Method find_method(std::string_view name, std::span<const Method> user_methods) {
  const std::vector<Method> all = with_catalogue(user_methods);
  const std::vector<std::size_t> found = NameIndex(all).find(name);
  if (found.size() > 1)
    throw Error(fmt::format("{} is a family of {} methods; name one, such as {}", quote(name), found.size(),
                            quote(all[found[0]].name)));
  return all[found[0]];
}

Method user_method(std::string_view definition, std::string origin) {
  const std::size_t equals = std::min(definition.find('='), definition.size());
  const std::string name = to_utf8(trim(definition.substr(0, equals)));
  const std::string_view rest = definition.substr(equals);
  if (rest.empty() || rest.starts_with("==") || method_key(name).empty() ||
      (name.ends_with('<') && contains(name, "("))) {
    throw Error(
        fmt::format("{}: expected NAME=EXPRESSION, as in mine=ef/(ef+ep), but found {}", origin, quote(definition)));
  }
  const std::string formula = to_utf8(trim(rest.substr(1)));
  const std::string where = fmt::format("{}: formula {}", origin, quote(name));
  if (formula.size() > limits::formula_bytes)
    throw Error(fmt::format("{} is past the limit of {} characters", where, limits::formula_bytes));
  FormulaGraph graph;
  parse_formula(formula, where, graph);
  return {name, "", std::string(user_family), formula, std::move(origin)};
}

std::vector<Method> read_user_methods(const std::string& path) {
  std::vector<Method> methods;
  TextStream stream(File::on_disk(path));
  while (const auto line = stream.next_line()) {
    const std::string_view definition = trim(*line);
    if (definition.empty() || definition.starts_with('#')) continue;
    if (methods.size() == limits::formulas) stream.fail(fmt::format("past the limit of {} formulas", limits::formulas));
    methods.push_back(user_method(definition, fmt::format("{}:{}", path, stream.line())));
  }
  return methods;
}

}  // namespace doric
