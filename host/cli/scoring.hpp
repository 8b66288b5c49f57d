// How `eval` and `learn` score their versions, and show the result.
#pragma once

#include "host/cli/leaderboard.hpp"
#include "host/eval/evaluator.hpp"

namespace doric::cli {

inline constexpr Option out_folder_option{"out", "DIR", "write the result folder here", 'o'};

// Runs `prepare` and then the evaluator, writes the folder if -o names one, and prints the warnings and the
// leaderboard.
ExitStatus score_and_show(Evaluator& evaluator, const Arguments& arguments, const Leaderboard& leaderboard,
                          const std::function<void(Monitor&)>& prepare = nullptr);

}  // namespace doric::cli
