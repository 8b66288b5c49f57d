// What the engine does with a single version: rank it, or answer a query. search.hpp has the interactive search.
#pragma once

#include "host/plan/doric/options.hpp"
#include "host/plan/warnings.hpp"
#include "host/query/probability.hpp"
#include "host/rank/ranking.hpp"

namespace doric {

// The units that a person named, each once, in the order given.
std::vector<std::uint32_t> find_named_units(const Version& version, std::span<const std::string> names);

// Ranks by the plan's only method, without the cleared units. The result is empty if no unit is a suspect.
std::vector<RankedUnit> rank_version(std::string_view name, const Version& version, const Plan& plan,
                                     std::span<const std::uint32_t> cleared, Warnings& warnings,
                                     Explanations* explanations = nullptr, std::vector<RankedUnit>* lines = nullptr);

// Throws unless the plan's method is `clues`, which alone can explain itself.
void require_clues(const Plan& plan);

// Throws if an outside ranking of the plan has names, and none of them matches.
void require_matches(const Plan& plan, std::span<const MatchCounts> matches);

// Throws an Error that says why the version has no suspect, if it has none once these units are cleared.
void require_suspects(std::string_view name, const Version& version, std::span<const std::uint32_t> cleared = {});

// `test` counts from 1. Without it, the probability is the mean over all tests.
Probability answer_query(const Version& version, std::string_view query, std::optional<std::size_t> test,
                         const Options& options);

}  // namespace doric
