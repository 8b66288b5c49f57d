// The options that several commands have, and what they mean.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/cli/table.hpp"
#include "host/metrics/plan.hpp"
#include "io/corpus.hpp"

namespace doric::cli {

inline constexpr Option format_option{"format", "FORMAT", "table (default), csv or json"};
inline constexpr Option jobs_option{"jobs", "N", "threads to use (default: one a core)", 'j'};
inline constexpr Option weight_option{"weight", "THETA", "the weight of each cause in a model, as in 1/4 (default 1)"};
inline constexpr Option backend_option{"backend", "NAME", "auto (default), cpu or cuda"};
inline constexpr Option clear_option{"clear", "UNIT",
                                     "a unit known to be innocent: a name, path:line or u12; may be repeated"};
inline constexpr Option source_option{"source", "DIR", "the folder that holds the program's source"};

OptionList reading_options();
OptionList formula_options();
OptionList scoring_options();

OutputFormat read_format(const Arguments& arguments);
unsigned read_threads(const Arguments& arguments);
ReadOptions read_options(const Arguments& arguments);
Settings read_settings(const Arguments& arguments);
std::vector<std::string> read_method_names(const Arguments& arguments);
std::vector<Method> read_own_methods(const Arguments& arguments);

std::unique_ptr<const Corpus> open_corpus(std::span<const std::string> paths, const Arguments& arguments,
                                          bool suspects_only = false);

struct NamedVersion {
  std::string name;
  Version version;
};

// The one version under the paths, with its warnings given, and perhaps a line on what was read. Throws if there
// are several.
NamedVersion read_one_version(std::span<const std::string> paths, const Arguments& arguments, bool announce);

// An empty ranking is no success: this throws, and says why there is no suspect.
void require_suspects(std::string_view name, const Version& version, const Suspects& suspects);

// The test of --test, from 0.
std::optional<std::uint32_t> read_test(const Arguments& arguments, const Version& version);

// The units of --clear, each once, in the order given.
std::vector<std::uint32_t> read_cleared(const Arguments& arguments, const Names& units);

}  // namespace doric::cli
