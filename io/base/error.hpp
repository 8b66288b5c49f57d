// The errors that Doric reports to people.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace doric {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Reads "file:line: cause". Line 0 stands for the file as a whole.
class InputError : public Error {
 public:
  InputError(std::string_view file, std::size_t line, std::string_view cause)
      : Error(std::string(file) + (line == 0 ? "" : ":" + std::to_string(line)) + ": " + std::string(cause)) {}
};

inline std::string system_message(int code) { return std::generic_category().message(code); }

}  // namespace doric
