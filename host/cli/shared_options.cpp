#include "host/cli/shared_options.hpp"

#include "host/cli/terminal.hpp"
#include "host/corpus/description.hpp"
#include "host/plan/option_table.hpp"

namespace doric::cli {

OptionList engine_options(std::initializer_list<std::string_view> groups_or_flags) {
  OptionList options;
  for (const std::string_view wanted : groups_or_flags) {
    for (const OptionSpec& spec : option_table()) {
      if (spec.group != wanted && spec.flag != wanted) continue;
      const auto* is_on = std::get_if<bool Options::*>(&spec.field);
      options.push_back({spec.flag, spec.placeholder, spec.help, spec.flag == "jobs" ? 'j' : '\0',
                         is_on != nullptr && Options().**is_on});
    }
  }
  return options;
}

OptionList evaluation_options() {
  return engine_options({"formulas", "rankings", "judging", "scoring", "sampling", "running", "reading", "recording"});
}

Options read_options(const Arguments& arguments) {
  Options options;
  for (const OptionSpec& spec : option_table()) {
    for (const std::string& text : arguments.all(spec.flag)) spec.set_from_text(options, text);
  }
  return options;
}

OutputFormat read_format(const Arguments& arguments) {
  return static_cast<OutputFormat>(arguments.choice("format", format_names));
}

std::vector<std::string> read_method_names(const Arguments& arguments) {
  return split_method_names(arguments.all("methods"));
}

NamedVersion read_one_version(std::span<const std::string> paths, const Options& options, bool announce) {
  Warnings warnings;
  try {
    NamedVersion named = load_one_version(paths, options, warnings);
    if (announce) tell(describe_in_one_line(named.name, named.version) + "\n");
    report(warnings);
    return named;
  } catch (const Error&) {
    report(warnings);  // a file that was passed over may explain the error
    throw;
  }
}

}  // namespace doric::cli
