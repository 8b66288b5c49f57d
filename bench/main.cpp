#include "bench/commands.hpp"

int main(int argc, char** argv) {
  using namespace doric;
  std::vector<std::string> words(argv + 1, argv + argc);
  // `run` may be left out.
  if (words.empty() || !is_one_of(words[0], {"run", "search", "generate", "help", "--help", "-h", "--version"}))
    words.insert(words.begin(), "run");
  return cli::run_tool({"doric-bench",
                        "doric-bench measures Doric's throughput, and makes synthetic corpora to measure it on.",
                        {bench::run_command, bench::search_command, bench::generate_command}},
                       std::move(words));
}
