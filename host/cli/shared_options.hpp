// The flags that several commands have. Those of the engine come from its table of options.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/cli/table.hpp"
#include "host/corpus/loading.hpp"
#include "host/plan/validation.hpp"

namespace doric::cli {

inline constexpr Option format_option{"format", "FORMAT", "table (default), csv or json"};
inline constexpr Option clear_option{"clear", "UNIT",
                                     "a unit known to be innocent: a name, path:line or u12; may be repeated"};

// The engine's options that are in these groups, or have these flags.
OptionList engine_options(std::initializer_list<std::string_view> groups_or_flags);
// Returns the options that reading and scoring take together.
OptionList evaluation_options();

Options read_options(const Arguments& arguments);
OutputFormat read_format(const Arguments& arguments);
std::vector<std::string> read_method_names(const Arguments& arguments);

// Loads the one version under the paths and prints its warnings; with `announce`, after a line on what was read.
NamedVersion read_one_version(std::span<const std::string> paths, const Options& options, bool announce);

}  // namespace doric::cli
