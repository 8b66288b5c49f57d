#include "io/base/words.hpp"

#include <fmt/format.h>

#include "io/base/strings.hpp"

namespace doric {

std::optional<bool> outcome_word(std::string_view text) {
  if (is_one_of(text, {"+", "'+", "pass", "passed"})) return false;
  if (is_one_of(text, {"-", "'-", "\u2212", "\u2013", "fail", "failed", "error"})) return true;
  return std::nullopt;
}

std::optional<Verdict> verdict_word(std::string_view text) {
  if (const auto failed = outcome_word(text)) return *failed ? Verdict::failed : Verdict::passed;
  if (text.empty() || !is_letter(text[0])) return std::nullopt;
  const std::string word = heading_key(text);
  if (is_one_of(word, {"p", "ok", "success", "succeeded", "passing", "xpass", "xpassed"})) return Verdict::passed;
  if (is_one_of(word, {"f", "ko", "notok", "failure", "failing", "errored", "broken", "crash", "crashed", "timeout",
                       "timedout"})) {
    return Verdict::failed;
  }
  if (is_one_of(word, {"skip", "skipped", "ignored", "disabled", "notrun", "notexecuted", "suppressed", "pending",
                       "todo", "xfail", "xfailed", "deselected", "cancelled", "inconclusive"})) {
    return Verdict::not_run;
  }
  return std::nullopt;
}

std::optional<int> outcome_digit(std::string_view text) {
  if (is_one_of(text, {"true", "yes"})) return 1;
  if (is_one_of(text, {"false", "no"})) return 0;
  if (text.empty() || (text[0] != '0' && text[0] != '1')) return std::nullopt;
  const bool whole = text.size() == 1 ||
                     ((text[1] == '.' || text[1] == ',') && text.find_first_not_of('0', 2) == std::string_view::npos);
  return whole ? std::optional(text[0] - '0') : std::nullopt;
}

std::string heading_key(std::string_view heading) {
  std::string key = lower(heading);
  std::erase_if(key, [](char c) { return (c & 0x80) == 0 && !is_letter(c) && !is_digit(c) && c != '#'; });
  return key;
}

FailingDigit failing_digit_under(std::string_view heading) {
  const std::string key = heading_key(heading);
  const std::string_view word = std::string_view(key).substr(key.starts_with("is")     ? 2
                                                             : key.starts_with("test") ? 4
                                                                                       : 0);
  if (is_one_of(word, {"error", "errorvector", "fail", "failed", "fails", "failing", "failure"})) return 1;
  if (is_one_of(word, {"pass", "passed", "passes", "passing", "success", "ok"})) return 0;
  return std::nullopt;
}

std::optional<std::string> OutcomeColumn::objection(std::string_view text) {
  const auto word = verdict_word(text);
  const bool digit = outcome_digit(text).has_value();
  if (word == Verdict::not_run) return std::nullopt;
  if (!word && !digit) return "expected an outcome (pass, fail, + or -), but found " + quote(text);
  if (digits_.value_or(digit) != digit) return "the outcome " + quote(text) + " is not written like those before it";
  digits_ = digit;
  if (!digit || failing_) return std::nullopt;
  return fmt::format("{}give --failing 1 if 1 or true is a failure there, or --failing 0 if 0 or false is{}", doubt_,
                     other_way_);
}

}  // namespace doric
