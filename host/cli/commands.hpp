// The commands of `doric`, each in a file of its own.
#pragma once

#include "host/cli/command_line.hpp"

namespace doric::cli {

Command eval_command();
Command learn_command();
Command run_command();
Command rank_command();
Command scores_command();
Command describe_command();
Command measures_command();
Command pack_command();
Command report_command();
Command compare_command();
Command history_command();
Command merge_command();
Command inspect_command();
Command query_command();

}  // namespace doric::cli
