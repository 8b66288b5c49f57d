// The forms in which `doric compare` prints a comparison.
#pragma once

#include "host/results/comparison.hpp"

namespace doric::cli {

// These two are for people, and show only what changed.
std::string comparison_as_table(const Comparison& comparison);
std::string comparison_as_markdown(const Comparison& comparison);

std::string comparison_as_csv(const Comparison& comparison);
std::string comparison_as_json(const Comparison& comparison);

// A test case for each method, and a failing one for each lost version.
std::string comparison_as_junit(const Comparison& comparison);

}  // namespace doric::cli
