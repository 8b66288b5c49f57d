#include <fmt/core.h>

#include "host/cli/commands.hpp"
#include "host/cli/leaderboard.hpp"
#include "host/cli/shared_options.hpp"
#include "host/results/result_writer.hpp"

namespace doric::cli {
namespace {

Shard read_shard(const Arguments& arguments) {
  const std::string text = arguments.text("shard", "0/1");
  std::string_view rest = text;
  const auto index = parse_number<std::uint32_t>(take_until(rest, '/'));
  const auto count = parse_number<std::uint32_t>(rest);
  if (!index || !count || *index >= *count)
    throw Error("--shard takes I/N, with I from 0 to N - 1, not " + quote(text));
  return {*index, *count};
}

ExitStatus run(const Arguments& arguments) {
  const Plan plan(choose_methods(read_method_names(arguments), read_own_methods(arguments)), read_settings(arguments));
  const std::vector<std::string> methods = plan.method_names();
  const Shard shard = read_shard(arguments);
  Leaderboard leaderboard(arguments);
  RunRecord record = describe_run(plan, read_options(arguments), arguments.positional);

  const Stopwatch watch;
  const bool suspects_only = !arguments.has("shard") && !plan.has_outside_rankings();
  const auto corpus = open_corpus(arguments.positional, arguments, suspects_only);
  if (arguments.has("shard")) record.shard = {shard, fmt::format("{:016x}", corpus->identity()), corpus->size()};
  const Workload workload = make_workload(*corpus, shard);
  record.find_seconds = watch.seconds();

  std::optional<ResultWriter> writer;
  if (arguments.has("out")) writer.emplace(arguments.required("out"), methods);
  Summariser summariser(methods.size(), nullptr);  // a writer has its own
  Progress progress;
  record.fingerprint = 0;
  const BackendUsage usage = evaluate(workload, plan, [&](const ResultBatch& batch) -> Delivery {
    return [&, rows = writer ? writer->format(batch) : BatchRows()]() mutable {
      writer ? writer->add(batch, std::move(rows)) : summariser.add(batch);
      leaderboard.add(batch);
      *record.fingerprint += batch.fingerprint;
      progress.update(leaderboard.versions(), workload.weights.size());
    };
  });
  if (!usage.warning.empty()) warn(usage.warning);
  record.note(usage);
  record.score_seconds = watch.seconds() - record.find_seconds;
  return leaderboard.show(methods, writer ? writer->commit(record) : summariser.finish(), shard.count > 1);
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
          1,
          any_number,
          own + scoring_options() + reading_options(),
          run};
}

}  // namespace doric::cli
