#include <fmt/format.h>

#include "host/cli/commands.hpp"
#include "host/cli/scoring.hpp"
#include "host/cli/shared_options.hpp"
#include "host/learn/learner.hpp"
#include "host/report/learning_section.hpp"
#include "io/base/encoding.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const std::vector<std::string> others =
      arguments.has("methods") ? read_method_names(arguments) : std::vector{std::string(user_family)};
  Evaluator evaluator(others, read_options(arguments), !arguments.positional.empty());
  const Leaderboard leaderboard(arguments);
  Learner learner(evaluator);
  evaluator.open(arguments.positional);
  const ExitStatus status =
      score_and_show(evaluator, arguments, leaderboard, [&](Monitor& monitor) { learner.fit(monitor); });
  tell(printable(describe_learning(evaluator.record())) + "\n");
  tell(arguments.has("out") ? printable(fmt::format("The model, fitted on all versions, is in {}.",
                                                    join_path(arguments.required("out"), "model.txt"))) +
                                  "\n"
                            : "-o DIR saves the model.\n");
  return status;
}

}  // namespace

Command learn_command() {
  const OptionList own{out_folder_option,
                       {"methods", "LIST", "methods to judge beside the model, with commas between", 'm'},
                       top_methods_option,
                       format_option};
  return {"learn",
          "[PATH...]",
          "Fit a model to known faults, and score each version by one that never saw it.",
          "defects4j -m ochiai,clues -o out",
          0,
          any_number,
          own + engine_options({"learning"}) + evaluation_options(),
          run};
}

}  // namespace doric::cli
