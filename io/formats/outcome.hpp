// The words, signs and digits that say whether a test failed.
#pragma once

#include "io/formats/format.hpp"

namespace doric {

// True for a failure: pass, passed, fail, failed, error, + or -, in any case.
std::optional<bool> outcome_word(std::string_view text);

// 0 or 1, also written 1.0 or true.
std::optional<int> outcome_digit(std::string_view text);

// Reads the outcome of row after row into a version, and insists that all are words or all are digits.
class OutcomeColumn {
 public:
  OutcomeColumn(Version& version, FailingDigit failing) : version_(version), failing_(failing) {}

  // Returns the cause if the text is no outcome, or is ambiguous.
  std::optional<std::string> add(std::string_view text);

 private:
  Version& version_;
  FailingDigit failing_;
};

}  // namespace doric
