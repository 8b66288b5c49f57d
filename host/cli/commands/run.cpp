#include <algorithm>
#include <filesystem>

#include "host/cli/commands.hpp"
#include "host/cli/ranking_output.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/plan/validation.hpp"
#include "host/rank/one_version.hpp"
#include "host/record/runner.hpp"
#include "io/base/encoding.hpp"
#include "io/base/machine.hpp"
#include "io/base/strings.hpp"

namespace doric::cli {
namespace {

void show_recording(const std::string& folder, const Options& options, const Plan& plan, const RankingOutput& output) {
  const auto [name, version] = read_one_version({&folder, 1}, options, false);
  const auto failing = static_cast<std::size_t>(std::ranges::count(version.failed, 1));
  tell("\nRecorded " + counted(version.failed.size(), "test") + " in " + printable(folder) + ", of which " +
       (failing == 0 ? "none" : std::to_string(failing)) + " failed.\n");
  if (failing > 0) require_suspects(name, version);
  output.show(name, version, plan, {}, options.source);
}

// Once the suite has run, its status is the result, whatever else goes wrong.
ExitStatus run(const Arguments& arguments) {
  const RankingOutput output(arguments, "text");
  Options options = read_options(arguments);
  options.source = ".";
  record::RunRequest request{arguments.positional, arguments.text("out", recording_folder), {}, {}};
  if (arguments.has("since")) request.since = arguments.required("since");
  request.notes.time = time_now();
  request.notes.method = arguments.text("methods", default_method);
  request.notes.exclude_tests = options.exclude_tests;
  request.notes.exclude_units = options.exclude_units;
  const Plan plan = plan_one_method(std::array{request.notes.method}, options);

  record::RunOutcome outcome = record::record_suite(request);
  for (const std::string& warning : outcome.warnings) warn(warning);
  const bool earlier_recording_stays = !outcome.error.empty() && std::filesystem::is_directory(request.folder) &&
                                       !std::filesystem::is_empty(request.folder);
  try {
    if (outcome.error.empty()) show_recording(request.folder, options, plan, output);
  } catch (const Error& error) {
    outcome.error = error.what();
  }
  if (!outcome.error.empty()) {
    tell("doric: " + printable(outcome.error) + "\n");
    if (earlier_recording_stays) tell("What " + printable(request.folder) + " holds is from an earlier run.\n");
    try {
      output.show_nothing(outcome.error);
    } catch (const Error& error) {
      if (error.what() != outcome.error) tell("doric: " + printable(error.what()) + "\n");
    }
  }
  return static_cast<ExitStatus>(outcome.status);
}

}  // namespace

Command run_command() {
  const OptionList own{
      {"out", "DIR", "record into this folder (default: .doric)", 'o'},
      {"methods", "METHOD", "the method to rank by (default: clues)", 'm'},
      {"top", "N", "suspects to show (default: 10, or all in CSV and JSON; 0 for all)"},
      {"since", "REF", "count as changed all since the branch left REF (default: what is not committed)"},
      {"format", "FORMAT", "text (default), gnu, markdown, sarif, json, csv or table"}};
  return {"run",
          "-- COMMAND...",
          "Run a test suite with pytest, ctest or go test, and show the lines that its failures point at.",
          "-- pytest",
          1,
          any_number,
          own + RankingOutput::file_options() + engine_options({"exclude-tests", "exclude-units"}),
          run};
}

}  // namespace doric::cli
