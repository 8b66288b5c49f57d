#include "host/results/merge.hpp"

#include "host/cli/commands.hpp"
#include "host/cli/leaderboard.hpp"
#include "host/cli/shared_options.hpp"
#include "host/results/result_writer.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const std::string out = arguments.required("out");
  const Leaderboard leaderboard(arguments);
  const Results merged = merge_shards(arguments.positional);
  write_results(out, merged.methods, merged.batch, merged.run);
  Warnings warnings;
  StatusCounts statuses;
  for (const VersionResult& version : merged.batch.versions) {
    warnings.add(version);
    statuses.add(version);
  }
  report(warnings);
  return leaderboard.show(merged.methods, summarise_all(merged.batch, merged.layout), merged.run, statuses);
}

}  // namespace

Command merge_command() {
  return {"merge",
          "DIR... -o DIR",
          "Join the shards of one run into one result folder.",
          "shard-0 shard-1 -o out",
          1,
          any_number,
          {{"out", "DIR", "write the result folder here", 'o'}, top_methods_option, format_option},
          run};
}

}  // namespace doric::cli
