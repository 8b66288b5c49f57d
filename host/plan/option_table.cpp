#include "host/plan/option_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {
namespace {

#define DORIC_SPEC(type, field, initial, group, ...) OptionSpec{&Options::field, #field, #group, __VA_ARGS__},
constexpr std::array specs{DORIC_OPTIONS(DORIC_SPEC)};

// An integer option whose default is 0 uses that for "not given", so a person may not give it.
std::pair<std::int64_t, std::int64_t> range_of(const OptionSpec& spec) {
  const auto* field = std::get_if<unsigned Options::*>(&spec.field);
  if (field == nullptr) return {0, 1};
  return {Options().**field == 0 && *field != &Options::seed ? 1 : 0, *field == &Options::threads ? 1024 : UINT32_MAX};
}

[[noreturn]] void refuse_integer(const OptionSpec& spec, std::string_view given) {
  const auto [least, most] = range_of(spec);
  throw Error(fmt::format("--{} takes a whole number from {} to {}, not {}", spec.flag, least, most, quote(given)));
}

bool is_word_character(char c) { return is_letter(c) || is_digit(c) || c == '-'; }

std::string_view leading_word(std::string_view text) {
  return {text.begin(), std::ranges::find_if_not(text, is_word_character)};
}

// Returns whether a word that follows a flag is its value: a number, a placeholder, or a choice that the help lists.
bool is_value_of(const OptionSpec& spec, std::string_view word) {
  if (word.empty() || spec.placeholder.empty()) return false;
  if (lower(word) != word || is_digit(word[0])) return true;
  const std::string_view before_flag = spec.help.substr(0, spec.help.find(" --"));
  return std::ranges::any_of(
             std::array{",", " or ", " (default)"},
             [&](const char* after) { return contains(before_flag, fmt::format(" {}{}", word, after)); }) ||
         before_flag.ends_with(fmt::format(" or {}", word));
}

}  // namespace

void OptionSpec::set_integer(Options& options, std::int64_t value) const {
  const auto [least, most] = range_of(*this);
  if (value < least || value > most) refuse_integer(*this, std::to_string(value));
  if (const auto* count = std::get_if<unsigned Options::*>(&field)) {
    options.** count = static_cast<unsigned>(value);
  } else {
    options.*std::get<std::optional<int> Options::*>(field) = static_cast<int>(value);
  }
}

void OptionSpec::set_from_text(Options& options, std::string_view text) const {
  if (const auto* words = std::get_if<std::string Options::*>(&field)) {
    options.** words = text;
  } else if (const auto* list = std::get_if<std::vector<std::string> Options::*>(&field)) {
    (options.**list).emplace_back(text);
  } else if (const auto* is_on = std::get_if<bool Options::*>(&field)) {
    options.** is_on = text != "false";
  } else if (const auto* real = std::get_if<double Options::*>(&field)) {
    const auto value = parse_number<double>(text);
    if (!value) throw Error(fmt::format("--{} takes a number that is 0 or more, not {}", flag, quote(text)));
    options.** real = *value;
  } else {
    const auto value = parse_number<std::int64_t>(text);
    if (!value) refuse_integer(*this, text);
    set_integer(options, *value);
  }
}

std::vector<std::string> OptionSpec::texts(const Options& options) const {
  return std::visit(
      [&](auto member) -> std::vector<std::string> {
        const auto& value = options.*member;
        if (value == Options().*member) return {};
        if constexpr (std::is_same_v<decltype(value), const std::vector<std::string>&>) {
          return value;
        } else if constexpr (std::is_same_v<decltype(value), const std::optional<int>&>) {
          return {std::to_string(value.value_or(0))};
        } else {
          return {fmt::format("{}", value)};
        }
      },
      field);
}

std::span<const OptionSpec> option_table() { return specs; }

std::string respell(std::string_view message, Spelling spelling) {
  std::string text;
  bool quoted = false;
  while (!message.empty()) {
    const bool starts_word = text.empty() || contains(" (", std::string_view(&text.back(), 1));
    const std::string_view word = leading_word(message);
    const auto* spec = !quoted && starts_word && word.starts_with("--")
                           ? std::ranges::find(specs, word.substr(2), &OptionSpec::flag)
                           : specs.end();
    if (spec == specs.end()) {
      if (message[0] == '\'') quoted = !quoted && starts_word;
      text += message[0];
      message.remove_prefix(1);
      continue;
    }
    text += spelling == Spelling::python ? spec->python_name() : spec->name;
    message.remove_prefix(word.size());
    if (message.starts_with(' ') && is_value_of(*spec, leading_word(message.substr(1)))) {
      text += '=';
      message.remove_prefix(1);
    }
  }
  return text;
}

}  // namespace doric
