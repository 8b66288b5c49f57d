// The commands of `doric-bench`.
#pragma once

#include "bench/generator.hpp"
#include "host/cli/command_line.hpp"

namespace doric::bench {

cli::Command run_command();
cli::Command search_command();
cli::Command generate_command();

cli::OptionList recipe_options();
Recipe read_recipe(const cli::Arguments& arguments);

// Returns the size of the pack in bytes.
std::uint64_t write_pack(const Generator& generator, const std::string& path, unsigned threads);

}  // namespace doric::bench
