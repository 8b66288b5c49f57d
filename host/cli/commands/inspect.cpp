#include "host/cli/commands.hpp"
#include "host/cli/dialogue.hpp"
#include "host/cli/ranking_output.hpp"
#include "host/cli/shared_options.hpp"
#include "host/engine/one_version.hpp"
#include "io/corpus.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  Options options = read_options(arguments);
  const std::vector<std::string> paths = paths_or_recording(arguments, options);
  const Plan plan =
      plan_one_method(std::array{arguments.text("methods", arguments.positional.empty() ? "clues" : "cl")}, options);
  const NamedVersion named = read_one_version(paths, options, true);
  const auto& [name, version] = named;
  require_suspects(named.name, named.version);
  std::optional<SourceTree> source;
  if (!options.source.empty()) source.emplace(Corpus::source_folder(options.source, name));
  Search search(version, plan, find_named_units(version.units, arguments.all("clear")));
  hold_dialogue(name, version, search, source ? &*source : nullptr, arguments.has("methods"));
  return done;
}

}  // namespace

Command inspect_command() {
  return {"inspect",
          "[PATH]",
          "Search for a fault one suspect at a time, with the ranking updated as you answer.",
          "coverage -m clues --source src",
          0,
          any_number,
          OptionList{{"methods", "METHOD",
                      "rank by this, such as clues, and go on after a fault (default: cl, to the first)", 'm'},
                     clear_option} +
              engine_options({"weight", "backend", "reading"}),
          run};
}

}  // namespace doric::cli
