#include "host/cli/command_line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstdlib>

// Its regular expressions would slow every start.
#define CXXOPTS_NO_REGEX
#include <cxxopts.hpp>

#include "host/cli/terminal.hpp"
#include "host/methods/formula/scanner.hpp"
#include "io/base/encoding.hpp"
#include "io/base/heap.hpp"
#include "io/base/input_watch.hpp"

namespace doric::cli {
namespace {

std::string help(const Tool& tool, const Command& command) {
  std::string text = fmt::format("{}\n\nUsage: {} {} {} [options]\n\nOptions:\n", command.summary, tool.name,
                                 command.name, command.usage);
  for (const Option& option : command.options + OptionList{{"help", "", "show this help", 'h'}}) {
    const std::string letter = option.letter == '\0' ? "" : fmt::format("-{},", option.letter);
    text += fmt::format("  {:3} {:25}  {}\n", letter,
                        fmt::format("--{}{} {}", option.is_on_by_default ? "[no-]" : "", option.name, option.value),
                        option.help);
  }
  return text + fmt::format("\nExample:\n  {} {} {}\n", tool.name, command.name, command.example);
}

std::string overview(const Tool& tool, const std::vector<Command>& commands) {
  std::string text = fmt::format("{}\n\nUsage: {} COMMAND [options]\n\nCommands:\n", tool.summary, tool.name);
  for (const Command& command : commands) text += fmt::format("  {:10}{}\n", command.name, command.summary);
  return text + fmt::format(
                    "\nExample:\n  {0} {1} {2}\n\n'{0} COMMAND --help' shows a command's options, and '{0} --version' "
                    "the version.\n",
                    tool.name, commands[0].name, commands[0].example);
}

// cxxopts could say only that an option is unknown or lacks its value, and in its own style. It has no --no-NAME
// either, so that is rewritten.
void check_options(const Command& command, std::span<std::string> words) {
  for (std::size_t index = 0; index < words.size() && words[index] != "--"; ++index) {
    const std::string_view word = words[index];
    if (word.size() < 2 || word[0] != '-') continue;
    const bool is_long = word[1] == '-';
    const std::string_view flag = word.substr(0, is_long ? word.find('=') : 2);
    const auto option = std::ranges::find_if(command.options, [&](const Option& each) {
      if (each.is_on_by_default && flag.starts_with("--no-") && each.name == flag.substr(5)) return true;
      return is_long ? each.name == flag.substr(2) : each.letter == word[1];
    });
    if (option == command.options.end()) {
      std::vector<std::string> flags;
      for (const Option& each : command.options) flags.push_back("--" + std::string(each.name));
      const std::string hint =
          suggestion(is_long ? std::string(flag) : "-" + std::string(word), {flags.begin(), flags.end()});
      throw Error("unknown option " + quote(is_long ? flag : word) +
                  (hint.empty() ? "; --help lists the options" : hint));
    }
    if (option->value.empty() && flag != word) throw Error(fmt::format("--{} takes no value", option->name));
    if (!option->value.empty() && flag == word && ++index == words.size())
      throw Error(fmt::format("--{} needs a value: {}", option->name, option->value));
    if (is_long && flag.substr(2) != option->name) words[index] = fmt::format("--{}=false", option->name);
  }
}

Arguments parse(const Tool& tool, const Command& command, std::vector<std::string> words) {
  check_options(command, words);
  cxxopts::Options parser("doric");
  for (const Option& option : command.options) {
    const std::string names = (option.letter == '\0' ? "" : std::string{option.letter, ','}) + std::string(option.name);
    parser.add_options()(names, "", option.value.empty() ? cxxopts::value<bool>() : cxxopts::value<std::string>());
  }
  std::vector<const char*> pointers{"doric"};
  for (const std::string& word : words) pointers.push_back(word.c_str());
  const cxxopts::ParseResult result = parser.parse(static_cast<int>(pointers.size()), pointers.data());

  Arguments arguments{result.unmatched(), {}};
  for (const cxxopts::KeyValue& option : result.arguments()) arguments.given[option.key()].push_back(option.value());
  if (arguments.positional.size() < command.least_positional || arguments.positional.size() > command.most_positional) {
    throw Error(fmt::format("expected {0} {1} {2}, as in: {0} {1} {3}", tool.name, command.name, command.usage,
                            command.example));
  }
  return arguments;
}

ExitStatus dispatch(const Tool& tool, std::vector<std::string> words) {
  std::vector<Command> commands;
  std::vector<std::string_view> names;
  names.reserve(tool.commands.size());
  for (const auto make : tool.commands) names.push_back(commands.emplace_back(make()).name);
  if (words.empty()) {
    tell(overview(tool, commands));
    return failed;
  }
  if (words[0] == "help" && words.size() > 1) words = {words[1], "--help"};
  if (is_one_of(words[0], {"--version", "--help", "-h", "help"})) {
    print(words[0] == "--version" ? fmt::format("{} {}\n", tool.name, DORIC_VERSION) : overview(tool, commands));
    return done;
  }
  const auto command = std::ranges::find(commands, words[0], &Command::name);
  if (command == commands.end()) {
    const std::string hint = suggestion(words[0], names);
    throw Error("unknown command " + quote(words[0]) + (hint.empty() ? "; --help lists the commands" : hint));
  }
  const auto options_end = std::ranges::find(words, "--");
  if (std::any_of(words.begin(), options_end,
                  [](const std::string& word) { return word == "--help" || word == "-h"; })) {
    print(help(tool, *command));
    return done;
  }
  const Arguments arguments = parse(tool, *command, {words.begin() + 1, words.end()});
  for (const char* option : {"out", "html", "sarif", "markdown"}) {
    if (arguments.has(option)) watch_output(arguments.text(option));
  }
  for (const std::string& path : arguments.positional) note_input(path);
  return command->run(arguments);
}

}  // namespace

OptionList operator+(OptionList a, const OptionList& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

std::vector<std::string> Arguments::all(std::string_view name) const {
  const auto found = given.find(name);
  return found == given.end() ? std::vector<std::string>() : found->second;
}

std::string Arguments::text(std::string_view name, std::string_view fallback) const {
  return has(name) ? all(name).back() : std::string(fallback);
}

std::string Arguments::required(std::string_view name) const {
  if (text(name).empty()) throw Error(fmt::format("--{} is needed; --help has an example", name));
  return text(name);
}

std::size_t Arguments::count(std::string_view name, std::size_t fallback, std::size_t least, std::size_t most) const {
  if (!has(name)) return fallback;
  const auto value = parse_number<std::size_t>(text(name));
  if (!value || *value < least || *value > most)
    throw Error(fmt::format("--{} takes a whole number from {} to {}, not {}", name, least, most, quote(text(name))));
  return *value;
}

double Arguments::amount(std::string_view name, double fallback) const {
  if (!has(name)) return fallback;
  const auto value = parse_number<double>(text(name));
  if (!value || !std::isfinite(*value) || *value < 0)
    throw Error(fmt::format("--{} takes a number that is 0 or more, not {}", name, quote(text(name))));
  return std::abs(*value);
}

std::size_t Arguments::choice(std::string_view name, std::span<const std::string_view> choices) const {
  return has(name) ? choose("--" + std::string(name), text(name), choices) : 0;
}

int run_tool(const Tool& tool, std::vector<std::string> words) {
  tune_heap();
  // A limit on file size is then a failed write like any other, and is cleaned up after.
  std::signal(SIGXFSZ, SIG_IGN);
  ExitStatus status = failed;
  try {
    status = dispatch(tool, std::move(words));
  } catch (const SyntaxError& error) {
    tell(fmt::format("{}: {}\n", tool.name, error.what()));
  } catch (const std::bad_alloc&) {
    tell(fmt::format("{}: out of memory\n", tool.name));
  } catch (const std::exception& error) {
    tell(fmt::format("{}: {}\n", tool.name, printable(error.what())));
  }
  return status;
}

}  // namespace doric::cli
