// The words, signs and digits that say whether a test failed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace doric {

enum class Verdict : std::uint8_t { passed, failed, not_run };

// The digit that stands for a failure, if the user has said.
using FailingDigit = std::optional<int>;

// Returns true for a failure: pass, passed, fail, failed, error, + or -, in any case. These are safe to look for in
// free text.
std::optional<bool> outcome_word(std::string_view text);

// Reads those words, and all else that people and test runners write in a column of outcomes: P, ok, skipped and so on.
std::optional<Verdict> verdict_word(std::string_view text);

// 0 or 1, also written 1.0, true or yes.
std::optional<int> outcome_digit(std::string_view text);

// Returns the heading in lower case, and with letters, digits and '#' alone.
std::string heading_key(std::string_view heading);
// 1 under a heading such as `failed`, and 0 under one such as `passed`.
FailingDigit failing_digit_under(std::string_view heading);

// Reads outcome after outcome, and insists that all are words or all are digits.
class OutcomeColumn {
 public:
  // `doubt` starts the message that asks for --failing, and `other_way` ends it, if the digits may be no outcomes.
  OutcomeColumn(FailingDigit failing, std::string doubt, std::string other_way = "")
      : failing_(failing), doubt_(std::move(doubt)), other_way_(std::move(other_way)) {}

  // Calls `source.fail(cause)` if the text is no outcome, or is ambiguous.
  template <class Source>
  Verdict read(std::string_view text, const Source& source) {
    if (const auto cause = objection(text)) source.fail(*cause);
    return verdict_word(text).value_or(outcome_digit(text) == failing_ ? Verdict::failed : Verdict::passed);
  }

  // The digit that was read as a failure, if there were digits.
  FailingDigit digit_used() const { return digits_.value_or(false) ? failing_ : std::nullopt; }

 private:
  std::optional<std::string> objection(std::string_view text);

  FailingDigit failing_;
  std::string doubt_;
  std::string other_way_;
  std::optional<bool> digits_;
};

}  // namespace doric
