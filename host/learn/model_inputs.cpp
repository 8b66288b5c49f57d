#include "host/learn/model_inputs.hpp"

#include <algorithm>
#include <map>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

// A comma inside brackets belongs to a function.
std::vector<std::string> split_outside_brackets(std::span<const std::string> lists) {
  std::vector<std::string> items;
  for (const std::string& list : lists) {
    items.emplace_back();
    for (int depth = 0; const char c : to_utf8(list)) {
      depth += c == '(' ? 1 : c == ')' ? -1 : 0;
      c == ',' && depth == 0 ? void(items.emplace_back()) : items.back().push_back(c);
    }
  }
  for (std::string& item : items) item = std::string(trim(item));
  std::erase(items, "");
  return items;
}

std::string as_name_in_formulas(std::string name) {
  std::ranges::replace_if(name, [](char c) { return c == '-' || c == ' '; }, '_');
  return name;
}

std::map<std::string, std::vector<ModelInput>> families_of(const Plan& plan) {
  std::map<std::string, std::vector<ModelInput>> families{{"features", {}}, {"rankings", {}}};
  for (const Method& source : plan.outside_sources()) {
    // Tools score on scales of their own, and leave out what they do not suspect.
    if (!source.features && !source.given_ranks)
      families["rankings"].push_back({source.name, "scaled(" + as_name_in_formulas(source.name) + ")"});
    for (const std::string& name : source.features ? std::span(source.features->names) : std::span<const std::string>())
      families["features"].push_back({name, name, true});
  }
  for (const clues::Term& term : clues::terms()) {
    if (term.is_learnt) families["terms"].push_back({std::string(term.name), std::string(term.name)});
  }
  for (const char* count : {"ef", "nf", "ep", "np"}) families["counts"].push_back({count, count});
  return families;
}

ModelInput input_named(const std::string& item, const std::map<std::string, std::vector<ModelInput>>& families,
                       bool has_coverage) {
  for (const char* family : {"features", "rankings"}) {
    const std::vector<ModelInput>& members = families.at(family);
    const auto found =
        std::ranges::find(members, method_key(item), [](const ModelInput& input) { return method_key(input.name); });
    if (found != members.end()) return *found;
  }
  const bool is_word = std::ranges::all_of(item, [](char c) { return is_letter(c) || is_digit(c) || c == '_'; });
  if (is_word || (has_coverage && find_in_catalogue(item) != nullptr)) return {item, as_name_in_formulas(item)};
  return {item, "(" + item + ")", !families.at("features").empty() || !families.at("rankings").empty()};
}

}  // namespace

std::vector<ModelInput> choose_inputs(std::span<const std::string> lists, const Plan& plan, bool is_linear) {
  const auto families = families_of(plan);
  std::vector<std::string> items = split_outside_brackets(lists);
  if (lists.empty()) {
    const bool has_outside =
        !families.at("features").empty() || !families.at("rankings").empty() || !plan.has_coverage();
    items = has_outside ? std::vector<std::string>{"features", "rankings"}
                        : std::vector<std::string>{is_linear ? "terms" : "counts"};
  }

  std::vector<ModelInput> inputs;
  for (const std::string& item : items) {
    const auto family = families.find(lower(item));
    for (const ModelInput& input :
         family != families.end() ? family->second : std::vector{input_named(item, families, plan.has_coverage())}) {
      if (std::ranges::count(inputs, input.formula, &ModelInput::formula) == 0) inputs.push_back(input);
    }
  }
  if (inputs.empty()) throw Error("there is no column to learn from: give --using, --features or --ranking");
  return inputs;
}

}  // namespace doric
