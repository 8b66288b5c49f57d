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
  const OneVersionRequest request(arguments);
  const Plan plan = plan_one_method(request.methods, request.options);
  const auto [name, version] = read_one_version(request.paths, request.options, true);
  require_suspects(name, version);
  tell("Ranked by " + printable(plan.methods()[0].name) + ".\n");
  std::optional<SourceTree> source = open_source(version, Corpus::source_folder(request.options.source, name));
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
