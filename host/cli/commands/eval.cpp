#include "host/cli/commands.hpp"
#include "host/cli/scoring.hpp"
#include "host/cli/shared_options.hpp"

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

ExitStatus run(const Arguments& arguments) {
  Evaluator evaluator(read_method_names(arguments), read_options(arguments), !arguments.positional.empty());
  const std::optional<Shard> shard = read_shard(arguments);
  const Leaderboard leaderboard(arguments);
  evaluator.open(arguments.positional, shard);

  const ExitStatus status = score_and_show(evaluator, arguments, leaderboard);
  if (!arguments.has("methods") && !arguments.positional.empty())
    tell("-m all adds the best methods, such as clues and blend, which take longer.\n");
  return status;
}

}  // namespace

Command eval_command() {
  const OptionList own{out_folder_option,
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
