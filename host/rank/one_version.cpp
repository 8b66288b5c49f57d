#include "host/rank/one_version.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/rank/search.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/model/unit_lookup.hpp"

namespace doric {
namespace {

void warn_of_lost_causes(const Version& version, std::span<const std::uint32_t> cleared, Warnings& warnings) {
  const std::vector<FailureCauses> before = find_failure_causes(version, {});
  const std::vector<FailureCauses> after = find_failure_causes(version, cleared);
  for (std::size_t index = 0; index < after.size(); ++index) {
    if (after[index].causes > 0 || before[index].causes == 0) continue;
    warnings.add("the failing test " + quote(version.test_name(after[index].test)) +
                 " has no possible cause left: all that it covers is cleared");
  }
}

}  // namespace

std::vector<std::uint32_t> find_named_units(const Version& version, std::span<const std::string> names) {
  std::vector<std::uint32_t> found;
  for (const std::string& name : names) {
    for (const std::uint32_t unit : find_units(version, name)) {
      if (std::ranges::count(found, unit) == 0) found.push_back(unit);
    }
  }
  return found;
}

std::vector<RankedUnit> rank_version(std::string_view name, const Version& version, const Plan& plan,
                                     std::span<const std::uint32_t> cleared, Warnings& warnings,
                                     Explanations* explanations, std::vector<RankedUnit>* lines) {
  if (!cleared.empty()) warn_of_lost_causes(version, cleared, warnings);
  std::vector<MethodWarning> remarks;
  std::vector<MatchCounts> matches;
  const std::vector<OutsideList> outside = plan.read_outside({0, name, version}, matches, remarks);
  require_matches(plan, matches);
  std::vector<RankedUnit> ranking = rank_units(version, plan, {cleared, outside, explanations, lines}, &remarks);
  warnings.add(name, remarks);
  return ranking;
}

void require_clues(const Plan& plan) {
  if (!plan.methods()[0].technique->needs_evidence)
    throw Error("--explain is for the method clues, not for " + plan.methods()[0].name);
}

void require_matches(const Plan& plan, std::span<const MatchCounts> matches) {
  for (std::size_t index = 0; index < matches.size(); ++index) {
    const Method& method = plan.outside_sources()[index];
    if (matches[index].matches_nothing())
      throw Error(fmt::format("none of the {} in the {} matches a unit: {}", counted(matches[index].names, "name"),
                              method.formula, matches[index].first_entry));
  }
}

void require_suspects(std::string_view name, const Version& version, std::span<const std::uint32_t> cleared) {
  const Suspects suspects = find_suspects(version, cleared);
  if (suspects.columns.suspects > 0) return;
  const std::size_t left_out = version.read_summary.tests_left_out;
  if (suspects.columns.failing == 0) {
    throw Error(fmt::format("no test of {} fails{}, so no unit is a suspect", quote(name),
                            left_out == 0 ? "" : fmt::format(", but for any among the {} left out", left_out)));
  }
  throw Error(suspects.cleared > 0 ? "every suspect of " + quote(name) + " is cleared"
                                   : "no failing test of " + quote(name) + " covers any unit, so none is a suspect");
}

Probability answer_query(const Version& version, std::string_view query, std::optional<std::size_t> test,
                         const Options& options) {
  const Weight weight = Weight::parse(options.weight);
  if (test && (*test == 0 || *test > version.failed.size()))
    throw Error(fmt::format("the test must be a whole number from 1 to {}, not {}", version.failed.size(), *test));
  const auto row = test ? std::optional(static_cast<std::uint32_t>(*test - 1)) : std::nullopt;
  return find_probability(parse_query(query, version, row), version, weight);
}

}  // namespace doric
