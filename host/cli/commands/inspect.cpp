#include "host/cli/commands.hpp"
#include "host/cli/dialogue.hpp"
#include "host/cli/ranking_output.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/rank/one_version.hpp"
#include "io/base/encoding.hpp"
#include "io/corpus/corpus.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  Options options = read_options(arguments);
  const std::vector<std::string> paths = paths_or_recording(arguments, options);
  const Plan plan = plan_one_method(std::array{arguments.text("methods", default_method)}, options);
  const NamedVersion named = read_one_version(paths, options, true);
  const auto& [name, version] = named;
  require_suspects(named.name, named.version);
  tell("Ranked by " + printable(plan.methods()[0].name) + ".\n");
  std::optional<SourceTree> source;
  if (!options.source.empty()) source.emplace(Corpus::source_folder(options.source, name));
  Search search(version, plan, find_named_units(version, arguments.all("clear")));
  hold_dialogue(name, version, search, source ? &*source : nullptr);
  return done;
}

}  // namespace

Command inspect_command() {
  return {"inspect",
          "[PATH]",
          "Search for a fault one suspect at a time, with the ranking updated as you answer.",
          "coverage --source src",
          0,
          any_number,
          OptionList{{"methods", "METHOD", "the method to rank by (default: clues)", 'm'}, clear_option} +
              engine_options({"weight", "backend", "reading"}),
          run};
}

}  // namespace doric::cli
