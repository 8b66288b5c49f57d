// The errors that Doric reports to people.
#pragma once

#include <cerrno>
#include <cstddef>
#include <string>
#include <string_view>
#include <system_error>

#include "io/base/doric/error.hpp"

namespace doric {

// Reads "file:line: cause". Line 0 stands for the file as a whole.
class InputError : public Error {
 public:
  InputError(std::string_view file, std::size_t line, std::string_view cause)
      : Error(std::string(file) + (line == 0 ? "" : ":" + std::to_string(line)) + ": " + std::string(cause)) {}
};

// The code is errno unless one is given.
inline WriteError cannot_write(std::string_view path, std::error_code code = {errno, std::generic_category()}) {
  return {std::string(path) + ": cannot be written: " + code.message(), code};
}

inline std::string system_message(int code) { return std::generic_category().message(code); }

}  // namespace doric
