#include "io/formats/outcome.hpp"

#include "io/base/strings.hpp"

namespace doric {

std::optional<bool> outcome_word(std::string_view text) {
  if (is_one_of(text, {"+", "'+", "pass", "passed"})) return false;
  if (is_one_of(text, {"-", "'-", "\u2212", "\u2013", "fail", "failed", "error"})) return true;
  return std::nullopt;
}

std::optional<int> outcome_digit(std::string_view text) {
  if (is_one_of(text, {"true", "false"})) return lower(text[0]) == 't' ? 1 : 0;
  if (text.empty() || (text[0] != '0' && text[0] != '1')) return std::nullopt;
  const bool whole = text.size() == 1 ||
                     ((text[1] == '.' || text[1] == ',') && text.find_first_not_of('0', 2) == std::string_view::npos);
  return whole ? std::optional(text[0] - '0') : std::nullopt;
}

std::optional<std::string> OutcomeColumn::add(std::string_view text) {
  const auto word = outcome_word(text);
  const auto digit = outcome_digit(text);
  if (!word && !digit) return "expected an outcome (pass, fail, + or -), but found " + quote(text);
  if (!version_.failed.empty() && digit.has_value() != version_.failing_digit.has_value()) {
    return "the outcome " + quote(text) + " is not written like those of the rows above";
  }
  if (digit && !failing_) {
    return "outcomes written as 0 and 1 are ambiguous: give --failing 1 if 1 is a failure, or --failing 0 if 0 is";
  }
  if (digit) version_.failing_digit = failing_;
  version_.failed.push_back((word ? *word : digit == failing_) ? 1 : 0);
  return std::nullopt;
}

}  // namespace doric
