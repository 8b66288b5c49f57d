#include "host/report/report.hpp"

#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/results/folder_layout.hpp"
#include "io/base/encoding.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const Results results = read_results(arguments.positional[0]);
  const Report made = make_report(results, arguments.text("against"), thread_count(read_options(arguments)));
  write_report(results, made);
  for (const std::string& caveat : made.caveats) warn(caveat);
  for (const ResultFileSpec& file : {result_files::report, result_files::significance, result_files::table})
    print(printable(join_path(results.path, file.name)) + "\n");
  return done;
}

}  // namespace

Command report_command() {
  return {"report",
          "DIR",
          "Write report.html, significance.csv and table.tex into a result folder.",
          "out --against ochiai",
          1,
          1,
          OptionList{{"against", "METHOD", "the method that the others are tested against (default cl)"}} +
              engine_options({"jobs"}),
          run};
}

}  // namespace doric::cli
