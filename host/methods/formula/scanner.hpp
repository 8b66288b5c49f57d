// Splits formulas and queries into tokens, and points at the character where one goes wrong.
#pragma once

#include <string>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"

namespace doric {

// Its text spans lines and is already safe for a terminal.
class SyntaxError : public Error {
 public:
  using Error::Error;
};

class Scanner {
 public:
  // `where` opens every error, as in "formulas.txt:3".
  Scanner(std::string_view text, std::string where) : text_(text), where_(std::move(where)) {}

  // The offset of the next token.
  std::size_t position() {
    while (position_ < text_.size() && is_blank(text_[position_])) ++position_;
    return position_;
  }
  bool at_end() { return position() == text_.size(); }
  char peek() { return at_end() ? '\0' : text_[position_]; }

  bool accept(char symbol) {
    const bool found = peek() == symbol;
    position_ += found ? 1 : 0;
    return found;
  }
  bool accept(std::string_view symbol) {
    const bool found = peek() == symbol[0] && text_.substr(position_).starts_with(symbol);
    position_ += found ? symbol.size() : 0;
    return found;
  }
  bool accept_word(std::string_view lower_case);
  void expect(std::string_view symbol);

  // Each is empty if the next token is of another kind.
  std::string_view word();
  std::string_view number();
  // Reads a name that stands between double or single quotes; a backslash keeps the quote or backslash that follows it.
  std::string quoted();

  [[noreturn]] void fail(std::size_t offset, std::string_view cause) const;
  [[noreturn]] void fail_expecting(std::string_view what);

  // Holds one level of nesting, and fails past the limit.
  class Level {
   public:
    explicit Level(Scanner& scanner) : scanner_(scanner) {
      if (++scanner.depth_ > limits::nesting) scanner.fail_nesting();
    }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --scanner_.depth_; }

   private:
    Scanner& scanner_;
  };

 private:
  [[noreturn]] void fail_nesting();

  std::string_view text_;
  std::string where_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace doric
