// The definitions, computed the slow and plain way, unit by unit in exact fractions.
#pragma once

#include <gmpxx.h>

#include <functional>
#include <map>

#include "host/metrics/plan.hpp"
#include "io/model/version.hpp"

namespace doric::testing {

// Scores by suspect, in column order.
using ExactScores = std::map<std::uint32_t, mpq_class>;

ExactScores exact_causal(const Version& version, Weight weight, const std::vector<std::uint32_t>& cleared = {});
ExactScores exact_fault_likelihood(const Version& version, Weight weight);

// Sorts, and counts.
double exact_effort(const ExactScores& scores, const std::vector<std::uint32_t>& faulty, Ties ties);
double exact_updated_effort(const Version& version, const Settings& settings);
std::vector<std::uint32_t> exact_order(const ExactScores& scores);

// Raw ef, nf, ep and np.
std::array<std::uint32_t, 4> count_spectrum(const Version& version, std::uint32_t unit);

// A causal model: for each test, a mask of the units that caused it to fail.
using Model = std::vector<std::uint64_t>;
// Visits every model of a small version, with its weight theta^causes.
void for_each_model(const Version& version, const mpq_class& theta,
                    const std::function<void(const Model&, const mpq_class&)>& visit);

}  // namespace doric::testing
