// Declares a command's options, parses them, and prints its help.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric::cli {

enum ExitStatus : std::uint8_t { done = 0, some_unreadable = 1, failed = 2, regression = 3 };

struct Option {
  std::string_view name;
  std::string_view value;  // its placeholder in the help; empty for a switch
  std::string_view help;
  char letter = '\0';
  bool is_on_by_default = false;  // if so, --no-NAME gives the switch the value "false"
};
using OptionList = std::vector<Option>;

OptionList operator+(OptionList a, const OptionList& b);

class Arguments {
 public:
  std::vector<std::string> positional;
  std::map<std::string, std::vector<std::string>, std::less<>> given;

  bool has(std::string_view name) const { return given.contains(name); }
  // Every value of an option that may be repeated.
  std::vector<std::string> all(std::string_view name) const;
  // The last value.
  std::string text(std::string_view name, std::string_view fallback = "") const;
  std::string required(std::string_view name) const;

  // These throw if the value is of the wrong kind.
  std::size_t count(std::string_view name, std::size_t fallback, std::size_t least, std::size_t most) const;
  double amount(std::string_view name, double fallback) const;
  std::size_t choice(std::string_view name, std::span<const std::string_view> choices) const;
};

struct Command {
  std::string_view name;
  std::string_view usage;  // what follows the name
  std::string_view summary;
  std::string_view example;
  std::size_t least_positional;
  std::size_t most_positional;
  OptionList options;
  ExitStatus (*run)(const Arguments& arguments);
};

inline constexpr std::size_t any_number = SIZE_MAX;

struct Tool {
  std::string_view name;
  std::string_view summary;
  std::vector<Command (*)()> commands;
};

// The whole of a main function: picks the command, runs it, and turns errors into messages and a status.
int run_tool(const Tool& tool, std::vector<std::string> words);

}  // namespace doric::cli
