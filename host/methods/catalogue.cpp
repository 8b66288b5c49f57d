#include "host/methods/catalogue.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "host/embedded.hpp"
#include "host/methods/techniques/technique.hpp"
#include "io/base/encoding.hpp"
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

std::vector<std::string_view> names_of(const Method& method) {
  std::vector<std::string_view> names{method.name, method.family, "all"};
  std::ranges::copy(split(method.aliases, ','), std::back_inserter(names));
  return names;
}

// The catalogue's methods under each key: of a name, an alias or a family.
const std::unordered_map<std::string, std::vector<std::size_t>>& catalogue_index() {
  static const auto index = [] {
    std::unordered_map<std::string, std::vector<std::size_t>> by_key;
    for (std::size_t place = 0; place < catalogue().size(); ++place) {
      for (const std::string_view name : names_of(catalogue()[place])) {
        std::vector<std::size_t>& known = by_key[method_key(name)];
        if (known.empty() || known.back() != place) known.push_back(place);
      }
    }
    return by_key;
  }();
  return index;
}

// The catalogue and the user's methods, by every name.
class Choices {
 public:
  // A method, and for `technique:MEASURE` the measure. Their order is that of a run's columns.
  using Pick = std::pair<std::size_t, std::optional<std::size_t>>;

  explicit Choices(std::span<const Method> user_methods) : user_methods_(user_methods) {
    users_by_key_.reserve(user_methods.size());
    for (const Method& method : user_methods) {
      const auto [entry, fresh] =
          users_by_key_.emplace(method_key(method.name), catalogue().size() + users_by_key_.size());
      if (!fresh || entry->first == "version" || entry->first == user_family ||
          catalogue_index().contains(entry->first))
        throw Error(fmt::format(
            "{}: the name {} is taken; choose another{}", method.origin, quote(method.name),
            method.outside ? ", and pick a column of that heading with --columns score=" + method.name : ""));
    }
  }

  std::vector<Pick> find(std::string_view name) const {
    std::vector<Pick> picks;
    const std::size_t colon = name.find(':');
    if (colon == std::string_view::npos || !look_up(name).empty()) {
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
    method.conditions_see_raw_counts = at(*pick.second).conditions_see_raw_counts;
    return method;
  }

 private:
  std::size_t size() const { return catalogue().size() + user_methods_.size(); }
  const Method& at(std::size_t index) const {
    return index < catalogue().size() ? catalogue()[index] : user_methods_[index - catalogue().size()];
  }

  std::vector<std::size_t> look_up(std::string_view name) const {
    const std::string key = method_key(name);
    if (const auto own = users_by_key_.find(key); own != users_by_key_.end()) return {own->second};
    std::vector<std::size_t> found;
    if (const auto known = catalogue_index().find(key); known != catalogue_index().end()) found = known->second;
    for (std::size_t index = catalogue().size(); (key == "all" || key == user_family) && index < size(); ++index)
      found.push_back(index);
    return found;
  }

  std::vector<std::size_t> indices(std::string_view name) const {
    if (std::vector<std::size_t> found = look_up(name); !found.empty()) return found;
    std::vector<std::string_view> names;
    for (std::size_t index = 0; index < size(); ++index)
      std::ranges::copy(names_of(at(index)), std::back_inserter(names));
    const std::string hint = suggestion(name, names);
    throw Error("unknown method " + quote(name) + (hint.empty() ? "; 'doric measures' lists them" : hint));
  }

  std::span<const Method> user_methods_;
  std::unordered_map<std::string, std::size_t> users_by_key_;
};

}  // namespace

const std::vector<Method>& catalogue() {
  static const std::vector<Method> methods = load_catalogue();
  return methods;
}

const Method* find_in_catalogue(std::string_view name) {
  const std::string key = method_key(name);
  const auto known = catalogue_index().find(key);
  return known != catalogue_index().end() && known->second.size() == 1 ? &catalogue()[known->second[0]] : nullptr;
}

std::string resolve_alias(std::string_view name) {
  const Method* method = find_in_catalogue(name);
  return method != nullptr ? method->name : std::string(name);
}

std::string method_key(std::string_view name) {
  std::string key = lower(name);
  std::erase_if(key, [](char c) { return c == '-' || c == '_' || c == ' '; });
  return key;
}

std::vector<Method> choose_methods(std::span<const std::string> names, std::vector<Method> user_methods) {
  std::vector<Method> chosen;
  chosen.reserve(catalogue().size() + user_methods.size());
  if (names.empty())
    std::ranges::copy_if(catalogue(), std::back_inserter(chosen),
                         [](const Method& method) { return method.family != multi_family; });
  if (names.empty() && user_methods.empty()) return chosen;
  const Choices choices(user_methods);
  std::set<Choices::Pick> picks;
  for (const std::string& name : names) {
    if (name == user_family) continue;
    std::ranges::copy_if(choices.find(name), std::inserter(picks, picks.end()),
                         [](const Choices::Pick& pick) { return pick.first < catalogue().size(); });
  }
  for (const Choices::Pick& pick : picks) chosen.push_back(choices.make(pick));
  std::ranges::move(user_methods, std::back_inserter(chosen));
  return chosen;
}

std::vector<Method> choose_outside_methods(std::span<const std::string> names, std::vector<Method> user_methods) {
  std::set<std::string> keys{"user", "version", "all"};
  for (const Method& method : user_methods) {
    if (!keys.insert(method_key(method.name)).second)
      throw Error(fmt::format("{}: the name {} is taken; choose another", method.origin, quote(method.name)));
  }
  for (const std::string& name : names) {
    if (!keys.contains(method_key(name))) throw Error(quote(name) + " needs coverage, and none was given");
  }
  return user_methods;
}

Method find_method(std::string_view name, std::span<const Method> user_methods) {
  const Choices choices(user_methods);
  const std::vector<Choices::Pick> found = choices.find(name);
  if (found.size() > 1)
    throw Error(fmt::format("{} is a family of {} methods; name one, such as {}", quote(name), found.size(),
                            quote(choices.make(found[0]).name)));
  return choices.make(found[0]);
}

}  // namespace doric
