#include <fmt/format.h>

#include "host/cli/commands.hpp"
#include "host/cli/leaderboard.hpp"
#include "host/cli/shared_options.hpp"
#include "host/eval/evaluator.hpp"
#include "host/results/result_writer.hpp"

namespace doric::cli {
namespace {

std::optional<Shard> read_shard(const Arguments& arguments) {
  if (!arguments.has("shard")) return std::nullopt;
  const std::string text = arguments.text("shard");
  std::string_view rest = text;
  const auto index = parse_number<std::uint32_t>(take_until(rest, '/'));
  const auto count = parse_number<std::uint32_t>(rest);
  if (!index || !count || *index >= *count)
    throw Error("--shard takes I/N, with I from 0 to N - 1, not " + quote(text));
  return Shard{*index, *count};
}

// Results are written as they come, so that memory does not grow with the corpus.
std::vector<GroupSummary> score(Evaluator& evaluator, const Arguments& arguments) {
  const std::vector<std::string> methods = evaluator.plan().method_names();
  ProgressBar progress;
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

ExitStatus run(const Arguments& arguments) {
  Evaluator evaluator(read_method_names(arguments), read_options(arguments), !arguments.positional.empty());
  const std::optional<Shard> shard = read_shard(arguments);
  const Leaderboard leaderboard(arguments);
  evaluator.open(arguments.positional, shard);

  std::vector<GroupSummary> groups;
  try {
    groups = score(evaluator, arguments);
  } catch (const Error&) {
    report(evaluator.warnings());  // they have an example of a name that did not match
    throw;
  }
  report(evaluator.warnings());
  const ExitStatus status =
      leaderboard.show(evaluator.plan().method_names(), groups, evaluator.record(), evaluator.statuses());
  if (!arguments.has("methods") && !arguments.positional.empty())
    tell("-m all adds the best methods, such as clues and blend, which take longer.\n");
  return status;
}

}  // namespace

Command eval_command() {
  const OptionList own{{"out", "DIR", "write the result folder here", 'o'},
                       {"methods", "LIST", "methods or families, with commas between (default: all but multi)", 'm'},
                       {"shard", "I/N", "score only part I, from 0, of N"},
                       top_methods_option,
                       format_option};
  return {"eval",
          "PATH...",
          "Score every version under the paths, and print the leaderboard.",
          "defects4j -o out",
          0,
          any_number,
          own + evaluation_options(),
          run};
}

}  // namespace doric::cli
