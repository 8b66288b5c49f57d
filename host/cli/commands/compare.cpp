#include "host/cli/commands.hpp"
#include "host/cli/comparison_views.hpp"
#include "host/cli/terminal.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  constexpr std::array<std::string_view, 5> formats{"table", "csv", "json", "markdown", "junit"};
  constexpr std::array views{comparison_as_table, comparison_as_csv, comparison_as_json, comparison_as_markdown,
                             comparison_as_junit};
  const std::size_t format = arguments.choice("format", formats);
  const CompareOptions options{arguments.text("by"), arguments.amount("tolerance", 0),
                               arguments.text("require-methods") != "false"};
  Results before = read_results(arguments.positional[0]);
  const Comparison comparison = compare_results(std::move(before), read_results(arguments.positional[1]), options);
  for (const std::string& difference : comparison.differences) warn("the runs differ in " + difference);
  if (const std::vector<std::string>& lost = comparison.lost_methods; !lost.empty())
    warn("the new run lacks " + counted(lost.size(), "method") + ": " + join(lost, ", "));
  print(views[format](comparison));
  return comparison.regressed() ? regression : done;
}

}  // namespace

Command compare_command() {
  return {"compare",
          "OLD_DIR NEW_DIR",
          "Say what got better or worse; exit with 3 on a regression.",
          "yesterday today --tolerance 0.5 --format junit",
          2,
          2,
          {{"by", "FIGURE", "the figure to compare, such as mrr or top5 (default: accuracy, or top1 under top-k)"},
           {"tolerance", "X", "how much worse a method's figure may get (default 0)"},
           {"require-methods", "", "count a method that the new run lacks as a regression (default)", '\0', true},
           {"format", "FORMAT", "table (default), csv, json, markdown or junit"}},
          run};
}

}  // namespace doric::cli
