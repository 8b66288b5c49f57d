#include <fmt/format.h>

#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/corpus/packing.hpp"
#include "io/base/encoding.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const std::string output = arguments.required("out");
  Warnings warnings;
  ProgressBar progress;
  const PackOutcome outcome =
      pack_corpus(arguments.positional, output, arguments.has("update"), read_options(arguments), warnings, progress);
  report(warnings);
  if (outcome.bytes == 0) throw Error("no version could be read, so no pack was written");
  const std::string changes = fmt::format(" ({} read, {} unchanged, {} dropped)", outcome.versions - outcome.kept,
                                          outcome.kept, outcome.dropped);
  print(fmt::format("{}: {}{}, {:.1f} MB\n", printable(output), counted(outcome.versions, "version"),
                    arguments.has("update") ? changes : "", static_cast<double>(outcome.bytes) / 1e6));
  return warnings.unreadable() > 0 ? some_unreadable : done;
}

}  // namespace

Command pack_command() {
  const OptionList own{{"out", "FILE", "write the pack here; by custom its name ends in .doric", 'o'},
                       {"update", "", "read only the versions whose files or faults changed"}};
  return {"pack",
          "PATH... -o FILE",
          "Store a corpus in one file, for fast scoring.",
          "defects4j -o defects4j.doric --update",
          1,
          any_number,
          own + engine_options({"jobs", "reading"}),
          run};
}

}  // namespace doric::cli
