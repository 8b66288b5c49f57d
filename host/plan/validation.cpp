#include "host/plan/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <set>

#include "host/methods/catalogue.hpp"
#include "host/methods/columns/features.hpp"
#include "host/methods/outside_rankings.hpp"
#include "host/methods/user_methods.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/base/threads.hpp"
#include "io/files/numbers.hpp"
#include "io/files/text_stream.hpp"
#include "kernels/cpu/instruction_set.hpp"

namespace doric {

unsigned thread_count(const Options& options) { return options.threads == 0 ? available_threads() : options.threads; }

std::string aggregate_of(const Options& options) {
  if (options.level.empty()) return "";
  return !options.aggregate.empty() ? options.aggregate : options.level == "line" ? "join" : "max";
}

namespace {

constexpr std::array<std::string_view, 4> fixed_inputs{"faults", "outcomes", "versions", "coverage"};

// Removes and returns the `INPUT:` that an item of --columns may start with.
std::string_view take_input(std::string_view& roles) {
  return roles.find(':') < roles.find_first_of("=,") ? take_until(roles, ':') : std::string_view();
}

// Roles that name no input are for the one that they suit: it is `rankings` for all of those.
std::string_view usual_input(const Options& options, std::string_view roles) {
  std::vector<std::string_view> names = split(roles, ',');
  for (std::string_view& name : names) name = trim(take_until(name, '='));
  const auto has = [&](std::string_view role) { return std::ranges::count(names, role) > 0; };
  if (has("test") || has("outcome")) return options.outcomes.empty() ? "coverage" : "outcomes";
  if (has("score") || has("rank") || !options.rankings.empty() || !options.ranks.empty() || !options.features.empty())
    return "rankings";
  return options.faults.empty() && !options.versions.empty() ? "versions" : "faults";
}

}  // namespace

std::string columns_of(const Options& options, std::string_view input) {
  std::string found;
  const std::string_view kind = std::ranges::count(fixed_inputs, input) > 0 ? input : "rankings";
  for (std::string_view roles : options.columns) {
    const std::string_view named = take_input(roles);
    if (named == input) return std::string(roles);
    if (named.empty() && usual_input(options, roles) == kind) found = roles;
  }
  return found;
}

ReadOptions read_options_of(const Options& options) {
  if (options.failing.value_or(0) != 0 && options.failing != 1) throw Error("--failing takes 0 or 1");
  ReadOptions reading;
  reading.faults = options.faults;
  reading.reverse_patches = options.reverse_patches;
  reading.changed = options.changed;
  reading.outcomes = options.outcomes;
  reading.failures = options.failures;
  reading.source = options.source;
  reading.failing = options.failing;
  reading.exclude_tests = join(options.exclude_tests, "|");
  reading.exclude_units = join(options.exclude_units, "|");
  reading.drop_unlisted_failures = options.drop_unlisted_failures;
  reading.lift_faults = options.lift_faults;
  reading.cover_frames = options.cover_frames;
  reading.level = static_cast<Level>(choose("--level", options.level, level_names));
  reading.version_name = options.version_name;
  if (!options.aggregate.empty())
    choose("--aggregate", options.aggregate, std::array<std::string_view, 2>{"max", "join"});
  reading.keep_unjoined = aggregate_of(options) == "max";
  if (options.aggregate == "max" && reading.level == Level::as_written)
    throw Error("--aggregate max needs --level, to say what the lines are taken together as");
  reading.table = {static_cast<TableOptions::Rows>(choose("--rows", options.rows, TableOptions::row_names)),
                   options.outcome_column, columns_of(options, "coverage"), columns_of(options, "outcomes")};
  reading.fault_columns = columns_of(options, "faults");
  reading.encoding = options.encoding;
  if (!options.encoding.empty()) transcode(nullptr, options.encoding);  // this throws for a name that is unknown
  return reading;
}

namespace {

// The instruction set is the whole process's, so the choice holds until the next call makes its own.
BackendChoice choose_backend(std::string_view name) {
  static std::atomic<bool> is_forced = false;
  const bool forces = name.starts_with("cpu/");
  if (forces || is_forced) {
    const std::vector<std::string_view> sets = instruction_sets();
    force_instruction_set(sets[forces ? choose("--backend cpu/NAME on this processor", name.substr(4), sets) : 0]);
    is_forced = forces;
  }
  return forces ? BackendChoice::cpu : static_cast<BackendChoice>(choose("--backend", name, backend_names));
}

}  // namespace

Settings settings_of(const Options& options) {
  if (!std::isfinite(options.smoothing) || options.smoothing < 0)
    throw Error("--smoothing takes a number that is 0 or more, not " + quote(format_number(options.smoothing)));
  const auto protocol = static_cast<Protocol>(choose("--protocol", options.protocol, protocol_names));
  for (const auto& [flag, given] : {std::pair("--versions", !options.versions.empty()),
                                    {"--cut", options.cut != 0},
                                    {"--ranks", !options.ranks.empty()}}) {
    if (given && protocol != Protocol::top_k) throw Error(std::string(flag) + " needs --protocol top-k");
  }
  if (protocol == Protocol::top_k &&
      !Target::parse(options.to, options.needs == "all" ? "one" : options.needs).is_first_unit())
    throw Error("--to and --needs half are for effort; under top-k, every faulty unit has a rank");
  if (!(options.sample_passing >= 0) || options.sample_passing > 1)
    throw Error("--sample-passing takes a share from 0 to 1, such as 0.25, not " +
                quote(format_number(options.sample_passing)));
  if (options.repeats == 0 || options.repeats > limits::repeats)
    throw Error(fmt::format("--repeats takes a number from 1 to {}", limits::repeats));
  return {.ties = static_cast<Ties>(choose("--ties", options.ties, tie_names)),
          .smoothing = std::abs(options.smoothing),
          .update_bound = options.update_bound,
          .weight = Weight::parse(options.weight),
          .with_candidates = options.with_candidates,
          .backend = choose_backend(options.backend),
          .threads = thread_count(options),
          .target = Target::parse(options.to, options.needs),
          .protocol = protocol,
          .cut = options.cut,
          .sample_passing = options.sample_passing,
          .repeats = options.repeats,
          .seed = options.seed};
}

std::vector<Method> own_methods(const Options& options) {
  const EncodingScope encoding(options.encoding);
  std::vector<Method> methods;
  methods.reserve(options.formulas.size());
  for (const std::string& definition : options.formulas) methods.push_back(user_method(definition, "--formula"));
  for (const std::string& path : options.formula_files)
    std::ranges::move(read_user_methods(path), std::back_inserter(methods));
  for (const auto& [definitions, make] :
       {std::pair(&options.rankings, &ranking_method), {&options.ranks, &ranks_method}}) {
    for (const std::string& definition : *definitions) {
      const std::string_view name = trim(std::string_view(definition).substr(0, definition.find('=')));
      methods.push_back(make(definition, {columns_of(options, name), options.encoding}));
    }
  }
  for (const std::string& definition : options.features)
    methods.push_back(features_source(definition, {columns_of(options, features_name(definition)), options.encoding}));
  return methods;
}

namespace {

// Moves the tables of features out of the caller's own methods.
std::vector<Method> take_features(std::vector<Method>& own) {
  const auto tables = std::ranges::stable_partition(own, [](const Method& method) { return !method.features; });
  std::vector<Method> taken(std::move_iterator(tables.begin()), std::move_iterator(tables.end()));
  own.erase(tables.begin(), tables.end());
  return taken;
}

// Moves the names of features and of the terms of `clues` out of `names`, and returns them as methods.
std::vector<Method> take_named_columns(std::vector<std::string>& names, std::span<const Method> tables,
                                       std::span<const Method> own) {
  std::vector<std::pair<std::string_view, std::string_view>> columns;  // each with its family
  for (const Method& table : tables) {
    for (const std::string& name : table.features->names) columns.emplace_back(name, "features");
  }
  for (const clues::Term& term : clues::terms()) columns.emplace_back(term.name, "terms");

  std::vector<Method> methods;
  const bool takes_all_features = names.empty() || std::ranges::count(names, "all", method_key) > 0;
  std::set<std::string> used;
  for (const auto& [name, family] : columns) {
    const std::string key = method_key(name);
    const bool is_named =
        std::ranges::count(names, key, method_key) + std::ranges::count(names, family, method_key) > 0;
    if (!is_named && !(takes_all_features && family == "features")) continue;
    if (std::ranges::count(own, key, [](const Method& method) { return method_key(method.name); }) > 0 ||
        !used.insert(key).second)
      continue;
    used.emplace(family);
    methods.push_back({std::string(name), "", std::string(column_family), std::string(name), "--methods"});
  }
  std::erase_if(names, [&](const std::string& name) { return used.contains(method_key(name)); });
  return methods;
}

}  // namespace

std::vector<std::string> split_method_names(std::span<const std::string> lists) {
  std::vector<std::string> names;
  for (const std::string& list : lists) {
    for (const std::string_view name : split(list, ',')) {
      if (!trim(name).empty()) names.emplace_back(trim(name));
    }
  }
  if (names.empty() && !lists.empty()) throw Error("the list of methods names no method");
  return names;
}

Plan make_plan(std::span<const std::string> names, const Options& options, std::vector<Method> more_methods,
               bool has_coverage) {
  const Settings settings = settings_of(options);
  std::vector<Method> own = own_methods(options);
  std::ranges::move(more_methods, std::back_inserter(own));
  std::vector<std::string_view> inputs(fixed_inputs.begin(), fixed_inputs.end());
  for (const Method& method : own) inputs.push_back(method.outside ? std::string_view(method.name) : inputs[0]);
  inputs.erase(std::ranges::unique(inputs).begin(), inputs.end());
  for (std::string_view roles : options.columns) {
    if (const std::string_view input = take_input(roles); !input.empty())
      choose("the input of --columns", input, inputs);
  }
  std::vector<Method> tables = take_features(own);
  std::vector<std::string> others(names.begin(), names.end());
  const std::vector<Method> columns = take_named_columns(others, tables, own);
  if (!names.empty() && others.empty()) others.emplace_back(user_family);
  std::vector<Method> methods =
      has_coverage ? choose_methods(others, std::move(own)) : choose_outside_methods(others, std::move(own));
  methods.insert(methods.end(), columns.begin(), columns.end());
  if (methods.size() * settings.repeats > limits::repeated_methods)
    throw Error(fmt::format("--repeats times the number of methods is past the limit of {}", limits::repeated_methods));
  return {std::move(methods), settings, std::move(tables), has_coverage};
}

Plan plan_one_method(std::span<const std::string> names, const Options& options) {
  if (options.protocol != Options().protocol) throw Error("--protocol is for judging rankings, and changes none");
  std::vector<Method> own = own_methods(options);
  const std::vector<Method> tables = take_features(own);
  // Rankings beside one formula are its columns.
  const auto formulas = std::ranges::count_if(own, &Method::is_formula);
  if (names.size() > 1 || (names.empty() && own.size() > 1 && formulas != 1))
    throw Error("rank takes one method: name it with -m");
  std::vector<std::string> name{!names.empty() ? names[0] : own.empty() ? std::string(default_method) : own[0].name};
  std::vector<Method> method = name[0] == "all" ? std::vector<Method>() : take_named_columns(name, tables, own);
  if (method.size() > 1) throw Error("rank takes one method, and " + quote(names[0]) + " names several");
  if (method.empty()) method.push_back(find_method(name[0], own));
  own.insert(own.end(), tables.begin(), tables.end());
  return {std::move(method), settings_of(options), std::move(own)};
}

}  // namespace doric
