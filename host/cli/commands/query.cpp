#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "host/engine/query/probability.hpp"

namespace doric::cli {
namespace {

ExitStatus run(const Arguments& arguments) {
  const OutputFormat format = read_format(arguments);
  const Weight weight = Weight::parse(arguments.text("weight", "1"));
  const std::string& text = arguments.positional.back();
  const Version version =
      read_one_version(std::span(arguments.positional).first(arguments.positional.size() - 1), arguments, false)
          .version;
  const Probability probability =
      find_probability(parse_query(text, version, read_test(arguments, version)), version, weight);

  const Table table{{"query", "fraction", "value"}, {{text, probability.fraction, probability.value}}};
  if (format == OutputFormat::table) print(probability.fraction + " = " + strong(probability.value.text()) + "\n");
  if (format == OutputFormat::csv) print(table.csv());
  if (format == OutputFormat::json) print(table.json_object(0) + "\n");
  return done;
}

}  // namespace

Command query_command() {
  const OptionList own{{"test", "K", "the probability at test K, from 1, in place of the mean over tests"},
                       weight_option,
                       format_option};
  return {"query",
          "PATH EXPRESSION",
          "Give an exact probability in the paper's language.",
          "minmax.csv 'P(H3 given u3 and not f2)'",
          2,
          any_number,
          own + reading_options(),
          run};
}

}  // namespace doric::cli
