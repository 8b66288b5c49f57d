// The rows of doric/options.hpp as data, from which each front end builds its flags, keywords and messages.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <variant>

#include "host/plan/doric/options.hpp"

namespace doric {

struct OptionSpec {
  using Field = std::variant<std::string Options::*, double Options::*, unsigned Options::*, bool Options::*,
                             std::optional<int> Options::*, std::vector<std::string> Options::*>;

  Field field;
  std::string_view name;
  std::string_view group;
  std::string_view flag;
  std::string_view placeholder;  // empty for a switch
  std::string_view help;

  // Python follows the shell for the two fields whose names differ from their flags.
  std::string_view python_name() const { return name == "threads" || name == "using_columns" ? flag : name; }
  // Sets the field from what a person wrote, or adds to it if it is a list. Throws if the text is of the wrong type.
  void set_from_text(Options& options, std::string_view text) const;
  // Returns the texts from which set_from_text() would give the option its value. There are none for its default.
  std::vector<std::string> texts(const Options& options) const;
  // Throws if the field is no integer's, or the value is out of its range.
  void set_integer(Options& options, std::int64_t value) const;
};

std::span<const OptionSpec> option_table();

// Doric's messages name options by their flags. This rewrites them for a caller who has none, so that `--level line`
// becomes `level=line`. Users' text, which messages put in quotes, stays as it is.
enum class Spelling : std::uint8_t { python, cpp };
std::string respell(std::string_view message, Spelling spelling);

}  // namespace doric
