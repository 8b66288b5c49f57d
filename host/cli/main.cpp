#include "host/cli/commands.hpp"

int main(int argc, char** argv) {
  using namespace doric::cli;
  return run_tool(
      {"doric",
       "Doric ranks the units of faulty programs by their coverage, and scores the rankings.",
       {eval_command, run_command, rank_command, learn_command, scores_command, describe_command, measures_command,
        pack_command, report_command, compare_command, history_command, merge_command, inspect_command, query_command}},
      {argv + 1, argv + argc});
}
