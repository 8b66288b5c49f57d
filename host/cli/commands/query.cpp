#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/rank/one_version.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const OutputFormat format = read_format(arguments);
  const Options options = read_options(arguments);
  const std::string& text = arguments.positional.back();
  const Version version =
      read_one_version(std::span(arguments.positional).first(arguments.positional.size() - 1), options, false).version;
  const auto test =
      arguments.has("test") ? std::optional(arguments.count("test", 0, 1, version.failed.size())) : std::nullopt;
  const Probability probability = answer_query(version, text, test, options);

  const Table table{{"query", "fraction", "value"}, {{text, probability.fraction, probability.value}}};
  if (format == OutputFormat::table) print(probability.fraction + " = " + strong(probability.value.text()) + "\n");
  if (format == OutputFormat::csv) print(table.csv());
  if (format == OutputFormat::json) print(table.json_object(0) + "\n");
  return done;
}

}  // namespace

Command query_command() {
  const OptionList own{{"test", "K", "the probability at test K, from 1, in place of the mean over tests"},

                       format_option};
  return {"query",
          "PATH EXPRESSION",
          "Give an exact probability in the paper's language.",
          "minmax.csv 'P(H3 given u3 and not f2)'",
          2,
          any_number,
          own + engine_options({"weight", "reading"}),
          run};
}

}  // namespace doric::cli
