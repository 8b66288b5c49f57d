#include "host/methods/formula/scanner.hpp"

#include <fmt/format.h>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"

namespace doric {

bool Scanner::accept_word(std::string_view lower_case) {
  const std::size_t start = position();
  if (is_one_of(word(), {lower_case})) return true;
  position_ = start;
  return false;
}

void Scanner::expect(std::string_view symbol) {
  if (!accept(symbol)) fail_expecting(quote(symbol));
}

std::string_view Scanner::word() {
  const std::size_t start = position();
  if (!is_letter(peek())) return {};
  while (position_ < text_.size() &&
         (is_letter(text_[position_]) || is_digit(text_[position_]) || text_[position_] == '_'))
    ++position_;
  return text_.substr(start, position_ - start);
}

std::string_view Scanner::number() {
  const std::size_t start = position();
  const auto at = [&](std::size_t offset) { return offset < text_.size() ? text_[offset] : '\0'; };
  while (is_digit(at(position_)) || at(position_) == '.') ++position_;
  const std::size_t digits = position_ + (at(position_ + 1) == '-' || at(position_ + 1) == '+' ? 2 : 1);
  if (position_ > start && lower(at(position_)) == 'e' && is_digit(at(digits))) {
    for (position_ = digits; is_digit(at(position_));) ++position_;
  }
  return text_.substr(start, position_ - start);
}

std::string Scanner::quoted() {
  const std::size_t start = position();
  const char mark = peek();
  if (mark != '"' && mark != '\'') fail_expecting("a name in quotes");
  std::string text;
  for (++position_; position_ < text_.size() && text_[position_] != mark; ++position_) {
    const bool escape = text_[position_] == '\\' && position_ + 1 < text_.size() &&
                        (text_[position_ + 1] == mark || text_[position_ + 1] == '\\');
    position_ += escape ? 1 : 0;
    text += text_[position_];
  }
  if (position_ == text_.size()) fail(start, "this quote is never closed");
  ++position_;
  return text;
}

void Scanner::fail(std::size_t offset, std::string_view cause) const {
  constexpr std::size_t reach = 70;
  std::size_t begin = offset - std::min(offset, reach);
  while (begin < offset && is_continuation(text_[begin])) ++begin;
  const std::string before = (begin > 0 ? "..." : "") + printable(text_.substr(begin, offset - begin));
  throw SyntaxError(fmt::format("{}, character {}: {}\n  {}{}{}\n  {}^", printable(where_),
                                count_characters(text_.substr(0, offset)) + 1, cause, before,
                                printable(text_.substr(offset, reach)), text_.size() > offset + reach ? "..." : "",
                                std::string(count_characters(before), ' ')));
}

void Scanner::fail_expecting(std::string_view what) {
  const std::size_t start = position();
  if (at_end()) fail(start, fmt::format("expected {}, but the text ends", what));
  if (word().empty() && number().empty()) {
    for (++position_; position_ < text_.size() && is_continuation(text_[position_]);) ++position_;
  }
  fail(start, fmt::format("expected {}, but found {}", what, quote(text_.substr(start, position_ - start))));
}

void Scanner::fail_nesting() { fail(position(), fmt::format("it nests past the limit of {}", limits::nesting)); }

}  // namespace doric
