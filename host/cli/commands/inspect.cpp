#include "host/cli/commands.hpp"
#include "host/cli/dialogue.hpp"
#include "host/cli/shared_options.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const Plan plan({find_method(arguments.text("methods", "cl"))}, read_settings(arguments));
  std::optional<SourceTree> source;
  if (arguments.has("source")) source.emplace(arguments.text("source"));
  const NamedVersion named = read_one_version(arguments.positional, arguments, true);
  const auto& [name, version] = named;
  require_suspects(named.name, named.version, find_suspects(version));
  Search search(version, plan, read_cleared(arguments, version.units));
  hold_dialogue(name, version, search, source ? &*source : nullptr, arguments.has("methods"));
  return done;
}

}  // namespace

Command inspect_command() {
  return {"inspect",
          "PATH",
          "Search for a fault one suspect at a time, with the ranking updated as you answer.",
          "coverage -m blend --source src",
          1,
          any_number,
          OptionList{{"methods", "METHOD",
                      "rank by this, such as blend, and go on after a fault (default: cl, to the first)", 'm'},
                     source_option,
                     clear_option,
                     weight_option,
                     backend_option} +
              reading_options(),
          run};
}

}  // namespace doric::cli
