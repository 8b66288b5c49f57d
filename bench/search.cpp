// Times the evolution of formulas on each back end.
#include "bench/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/learn/learner.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/device.hpp"

namespace doric::bench {
namespace {

std::vector<cli::Cell> time_search(const cli::Arguments& arguments, const std::string& backend) {
  Options options = cli::read_options(arguments);
  options.model = "formula";
  options.backend = backend;
  Evaluator evaluator(std::array{std::string(user_family)}, options, !arguments.positional.empty());
  Learner learner(evaluator);
  evaluator.open(arguments.positional);
  cli::ProgressBar progress;
  learner.fit(progress);
  return {learner.backend(),
          std::size_t{thread_count(options)},
          std::size_t{learner.trials()},
          {learner.search_seconds(), 3},
          {static_cast<double>(learner.trials()) / learner.search_seconds(), 0}};
}

cli::ExitStatus run(const cli::Arguments& arguments) {
  const cli::OutputFormat format = cli::read_format(arguments);
  cli::Table table{{"backend", "threads", "formulas", "seconds", "formulas_per_s"}};
  if (arguments.has("backend")) {
    table.rows.push_back(time_search(arguments, arguments.text("backend")));
  } else {
    for (const std::string_view set : instruction_sets())
      table.rows.push_back(time_search(arguments, "cpu/" + std::string(set)));
    try {
      table.rows.push_back(time_search(arguments, "cuda"));
    } catch (const NoDeviceError& error) {
      cli::warn(error.what());
    }
  }
  cli::print(table.as(format));
  return cli::done;
}

}  // namespace

cli::Command search_command() {
  return {"search",
          "[PATH...]",
          "Time the evolution of formulas, as in doric learn, on every instruction set and on the GPU.",
          "mutants.doric --population 1000",
          0,
          cli::any_number,
          cli::OptionList{cli::format_option} +
              cli::engine_options({"using", "folds", "by", "population", "generations"}) + cli::evaluation_options(),
          run};
}

}  // namespace doric::bench
