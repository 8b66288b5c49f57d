// Checks a caller's Options, and turns them into what the layers below take. Each function throws an Error that names
// the option at fault.
#pragma once

#include "host/metrics/plan.hpp"
#include "host/plan/doric/options.hpp"
#include "io/corpus/corpus.hpp"

namespace doric {

// One version is ranked by this method unless another is named.
inline constexpr std::string_view default_method = "clues";

unsigned thread_count(const Options& options);
// Returns how the level is made: "max", "join", or nothing if there is no level. Units on one line are joined.
std::string aggregate_of(const Options& options);
// Returns what --columns says of one input: `faults`, `outcomes`, `versions`, `coverage`, or a ranking by its name.
std::string columns_of(const Options& options, std::string_view input);

ReadOptions read_options_of(const Options& options);
Settings settings_of(const Options& options);
// Returns the caller's formulas, outside rankings and tables of features.
std::vector<Method> own_methods(const Options& options);

// The names in lists such as "cl, gp". Throws if there are lists, but they hold no name.
std::vector<std::string> split_method_names(std::span<const std::string> lists);

// With no names, the methods are all but the family `multi`. The caller's own, from the options and from
// `more_methods`, come last.
Plan make_plan(std::span<const std::string> names, const Options& options, std::vector<Method> more_methods = {},
               bool has_coverage = true);

// A plan for ranking by one method. With no name, that is the caller's only formula, or else the default.
Plan plan_one_method(std::span<const std::string> names, const Options& options);

}  // namespace doric
