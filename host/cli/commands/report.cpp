#include "host/report/report.hpp"

#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const Results results = read_results(arguments.positional[0]);
  const Report made = make_report(
      results, {arguments.text("against"), read_method_names(arguments), thread_count(read_options(arguments))});
  write_report(results, made);
  for (const std::string& caveat : made.caveats) warn(caveat);
  for (const ReportFile& file : made.files) print(printable(join_path(results.path, file.spec.name)) + "\n");
  return done;
}

}  // namespace

Command report_command() {
  return {"report",
          "DIR",
          "Write report.html into a result folder, with its tables and figures beside it.",
          "out --against ochiai",
          1,
          1,
          OptionList{
              {"against", "METHOD", "the method that the others are tested against (default cl)"},
              {"methods", "LIST",
               "the methods to plot, with commas between (default: the best, yours and some well-known ones)", 'm'}} +
              engine_options({"jobs"}),
          run};
}

}  // namespace doric::cli
