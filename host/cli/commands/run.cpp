#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/ranking_output.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/plan/validation.hpp"
#include "host/rank/one_version.hpp"
#include "host/record/process.hpp"
#include "host/record/runner.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"

namespace doric::cli {
namespace {

void show_recording(const std::string& folder, const Options& options, const Plan& plan, const RankingOutput& output) {
  const auto [name, version] = read_one_version({&folder, 1}, options, false);
  const auto failing = static_cast<std::size_t>(std::ranges::count(version.failed, 1));
  tell("\nRecorded " + counted(version.failed.size(), "test") + " in " + printable(folder) + ", of which " +
       (failing == 0 ? "none" : std::to_string(failing)) + " failed.\n");
  if (failing > 0) require_suspects(name, version);
  Warnings warnings;
  Explanations explanations;
  const std::vector<RankedUnit> ranking = rank_version(name, version, plan, {}, warnings, &explanations);
  report(warnings);
  if (failing > 0) tell("Ranked by " + printable(plan.methods()[0].name) + ".\n");
  output.print_ranking(version, ranking, explanations, options.source);
}

ExitStatus run(const Arguments& arguments) {
  const RankingOutput output(arguments, "text");
  Options options = read_options(arguments);
  options.source = ".";
  const Plan plan = plan_one_method(std::array{arguments.text("methods", default_method)}, options);
  const std::string folder = arguments.text("out", recording_folder);
  std::optional<int> status;
  try {
    for (const std::string& warning : record::record_suite(arguments.positional, folder, status)) warn(warning);
    show_recording(folder, options, plan, output);
  } catch (const record::Interrupted& interrupt) {
    status = 128 + interrupt.signal;
  } catch (const Error& error) {
    if (status.value_or(0) == 0) throw;
    tell("doric: " + printable(error.what()) + "\n");
  }
  return static_cast<ExitStatus>(status.value_or(0));
}

}  // namespace

Command run_command() {
  const OptionList own{{"out", "DIR", "record into this folder (default: .doric)", 'o'},
                       {"methods", "METHOD", "the method to rank by (default: clues)", 'm'},
                       {"top", "N", "suspects to show (default: 10, or all in CSV and JSON; 0 for all)"},
                       {"format", "FORMAT", "text (default), gnu, markdown, sarif, json, csv or table"}};
  return {"run",
          "-- COMMAND...",
          "Run a test suite with pytest, ctest or go test, and show the lines that its failures point at.",
          "-- pytest",
          1,
          any_number,
          own + engine_options({"exclude-tests", "exclude-units"}),
          run};
}

}  // namespace doric::cli
