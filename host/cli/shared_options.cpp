#include "host/cli/shared_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/cli/description.hpp"
#include "host/cli/terminal.hpp"
#include "host/cli/warnings.hpp"
#include "io/base/threads.hpp"
#include "io/faults/unit_lookup.hpp"

namespace doric::cli {

OptionList reading_options() {
  return {{"faults", "PATH", "a folder of fault files, or one file"},
          {"outcomes", "PATH", "JUnit XML, a table or a list of failing tests; or a folder of them"},
          {"drop-unlisted-failures", "", "keep the input's outcomes, but drop failing tests that are not in that list"},
          {"failing", "0|1", "the digit that means a failure, where outcomes are 0 and 1"},
          {"exclude-tests", "REGEX", "drop the tests whose names match"},
          {"exclude-units", "REGEX", "drop the units whose names match"},
          {"lift-faults", "", "where units are methods, a fault line marks the one that starts above it"},
          {"level", "LEVEL", "join units by line, method, class or file"},
          {"version-name", "NAME", "take only this version, as in Lang/1"}};
}

OptionList formula_options() {
  return {{"formula", "NAME=EXPR", "a measure of your own; may be repeated"},
          {"formulas", "FILE", "a file of such measures, one a line"}};
}

OptionList scoring_options() {
  return formula_options() +
         OptionList{{"ranking", "NAME=PATTERN",
                     "another tool's ranking, as in 'gz=corpus/{version}/ranking.csv'; may be repeated"},
                    {"smoothing", "X", "added to ef, nf, ep and np in formulas (default 0.5)"},
                    {"update-bound", "N", "clearings after which cl-u stops updating (default 20)"},
                    {"ties", "POLICY", "how effort counts a tie: first (default), best, worst or expected"},
                    {"to", "FAULT", "effort to the first fault (default), the last, the Nth, their average or median"},
                    {"needs", "PART",
                     "how much of a fault must be read to find it: one (default), half or all of its suspects"},
                    {"with-candidates", "", "count Defects4J's .candidates lines as faulty too"},
                    weight_option,
                    backend_option,
                    jobs_option};
}

OutputFormat read_format(const Arguments& arguments) {
  return static_cast<OutputFormat>(arguments.choice("format", format_names));
}

unsigned read_threads(const Arguments& arguments) {
  return static_cast<unsigned>(arguments.count("jobs", available_threads(), 1, 1024));
}

ReadOptions read_options(const Arguments& arguments) {
  ReadOptions options;
  options.faults = arguments.text("faults");
  options.outcomes = arguments.text("outcomes");
  if (arguments.has("failing")) options.failing = static_cast<int>(arguments.count("failing", 0, 0, 1));
  options.exclude_tests = join(arguments.all("exclude-tests"), "|");
  options.exclude_units = join(arguments.all("exclude-units"), "|");
  options.drop_unlisted_failures = arguments.has("drop-unlisted-failures");
  options.lift_faults = arguments.has("lift-faults");
  options.level = static_cast<Level>(arguments.choice("level", level_names));
  options.version_name = arguments.text("version-name");
  return options;
}

Settings read_settings(const Arguments& arguments) {
  const Settings defaults;
  return {static_cast<Ties>(arguments.choice("ties", tie_names)),
          arguments.amount("smoothing", defaults.smoothing),
          static_cast<std::uint32_t>(arguments.count("update-bound", defaults.update_bound, 0, UINT32_MAX)),
          Weight::parse(arguments.text("weight", "1")),
          arguments.has("with-candidates"),
          static_cast<BackendChoice>(arguments.choice("backend", backend_names)),
          read_threads(arguments),
          Target::parse(arguments.text("to", "first"), arguments.text("needs", "one"))};
}

std::vector<std::string> read_method_names(const Arguments& arguments) {
  std::vector<std::string> names;
  for (const std::string& list : arguments.all("methods")) {
    for (const std::string_view name : split(list, ',')) {
      if (!trim(name).empty()) names.emplace_back(trim(name));
    }
  }
  if (names.empty() && arguments.has("methods")) throw Error("--methods names no method");
  return names;
}

std::vector<Method> read_own_methods(const Arguments& arguments) {
  std::vector<Method> methods;
  const std::vector<std::string> definitions = arguments.all("formula");
  methods.reserve(definitions.size());
  for (const std::string& definition : definitions) methods.push_back(user_method(definition, "--formula"));
  for (const std::string& path : arguments.all("formulas"))
    std::ranges::move(read_user_methods(path), std::back_inserter(methods));
  for (const std::string& definition : arguments.all("ranking"))
    methods.push_back(ranking_method(definition, "--ranking"));
  return methods;
}

std::unique_ptr<const Corpus> open_corpus(std::span<const std::string> paths, const Arguments& arguments,
                                          bool suspects_only) {
  ReadOptions options = read_options(arguments);
  options.suspects_only = suspects_only;
  auto corpus = std::make_unique<Corpus>(paths, std::move(options), read_threads(arguments));
  Warnings warnings;
  warnings.add(corpus->passed_over());
  warnings.report();
  return corpus;
}

NamedVersion read_one_version(std::span<const std::string> paths, const Arguments& arguments, bool announce) {
  const auto corpus = open_corpus(paths, arguments);
  if (corpus->size() > 1) {
    const auto shown = [&](std::size_t index) {
      const std::vector<std::string> files = corpus->paths(index);
      return quote(corpus->name(index)) + (files.empty() ? "" : " (" + files[0] + ")");
    };
    throw Error(fmt::format("there are {} versions here, such as {} and {}: pick one with --version-name",
                            corpus->size(), shown(0), shown(1)));
  }
  NamedVersion named{std::string(corpus->name(0)), corpus->read(0)};
  if (announce) tell(one_line(named.name, named.version));
  Warnings warnings;
  warnings.add(named.name, find_suspects(named.version).notes);
  warnings.report();
  return named;
}

void require_suspects(std::string_view name, const Version& version, const Suspects& suspects) {
  if (suspects.columns.suspects > 0) return;
  const std::size_t left_out = version.read_summary.tests_left_out;
  if (suspects.columns.failing == 0) {
    throw Error(fmt::format("no test of {} fails{}, so no unit is a suspect", quote(name),
                            left_out == 0 ? "" : fmt::format(", but for any among the {} left out", left_out)));
  }
  throw Error(find_suspects(version).columns.suspects > 0
                  ? "every suspect of " + quote(name) + " is cleared"
                  : "no failing test of " + quote(name) + " covers any unit, so none is a suspect");
}

std::optional<std::uint32_t> read_test(const Arguments& arguments, const Version& version) {
  if (!arguments.has("test")) return std::nullopt;
  return static_cast<std::uint32_t>(arguments.count("test", 0, 1, version.failed.size()) - 1);
}

std::vector<std::uint32_t> read_cleared(const Arguments& arguments, const Names& units) {
  std::vector<std::uint32_t> cleared;
  for (const std::string& text : arguments.all("clear")) {
    const std::uint32_t unit = find_unit(units, text);
    if (std::ranges::count(cleared, unit) == 0) cleared.push_back(unit);
  }
  return cleared;
}

}  // namespace doric::cli
