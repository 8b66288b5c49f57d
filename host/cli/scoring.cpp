#include "host/cli/scoring.hpp"

#include "host/results/folder_layout.hpp"
#include "host/results/result_writer.hpp"

namespace doric::cli {
namespace {

// Results are written as they come, so that memory does not grow with the corpus.
std::vector<GroupSummary> score(Evaluator& evaluator, const Arguments& arguments,
                                const std::function<void(Monitor&)>& prepare) {
  ProgressBar progress;
  if (prepare) {
    // A folder that cannot be replaced is refused before the long work, and not after it.
    if (arguments.has("out")) const StagedFolder trial(arguments.required("out"), result_files::of(evaluator.record()));
    prepare(progress);
  }
  const std::vector<std::string> methods = evaluator.plan().method_names();
  if (!arguments.has("out")) {
    Summariser summariser(evaluator.record().layout(methods.size()), nullptr);
    evaluator.run(progress, [&](const ResultBatch& batch) -> Delivery {
      return [&, prepared = summariser.prepare(batch)] { summariser.add(batch, prepared); };
    });
    return summariser.finish();
  }
  ResultWriter writer(arguments.required("out"), methods, evaluator.record());
  evaluator.run(progress, [&](const ResultBatch& batch) -> Delivery {
    return [&, rows = writer.format(batch)] { writer.add(batch, rows); };
  });
  return writer.commit(evaluator.record());
}

}  // namespace

ExitStatus score_and_show(Evaluator& evaluator, const Arguments& arguments, const Leaderboard& leaderboard,
                          const std::function<void(Monitor&)>& prepare) {
  std::vector<GroupSummary> groups;
  try {
    groups = score(evaluator, arguments, prepare);
  } catch (const Error&) {
    report(evaluator.warnings());  // they have an example of a name that did not match
    throw;
  }
  report(evaluator.warnings());
  return leaderboard.show(evaluator.plan().method_names(), groups, evaluator.record(), evaluator.statuses());
}

}  // namespace doric::cli
