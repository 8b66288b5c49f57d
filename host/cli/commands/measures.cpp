#include "host/cli/commands.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"

namespace doric::cli {
namespace {

// Formulas and origins are too long to stand side by side in a terminal.
std::string listing(const std::vector<Method>& methods) {
  std::string text;
  for (const Method& method : methods) {
    const std::vector<std::string_view> aliases = split(method.aliases, ',');
    text += strong(printable(method.name)) + "  [" + method.family + "]  " + printable(method.formula) + "\n";
    if (!aliases.empty()) text += "    aliases: " + join({aliases.begin(), aliases.end()}, ", ") + "\n";
    text += "    origin:  " + printable(method.origin) + "\n";
  }
  return text;
}

ExitStatus run(const Arguments& arguments) {
  const OutputFormat format = read_format(arguments);
  const std::vector<Method> methods =
      make_plan(arguments.positional.empty() ? std::vector<std::string>{"all"} : arguments.positional,
                read_options(arguments))
          .methods();
  Table table{{"name", "aliases", "family", "formula", "origin"}};
  for (const Method& method : methods)
    table.rows.push_back({method.name, method.aliases, method.family, method.formula, method.origin});
  print(format == OutputFormat::table ? listing(methods) : table.as(format));
  return done;
}

}  // namespace

Command measures_command() {
  return {"measures", "[NAME...]", "List the methods, with formula, aliases and origin.",    "ochiai Wong-II causal",
          0,          any_number,  OptionList{format_option} + engine_options({"formulas"}), run};
}

}  // namespace doric::cli
