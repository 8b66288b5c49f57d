// The exceptions that Doric throws. This header is public.
#pragma once

#include <stdexcept>
#include <string>
#include <system_error>

#pragma GCC visibility push(default)
namespace doric {

// Bad input or options, or a GPU that was demanded and cannot be used. The message is meant for people.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The system refused to write a file, as when the disk is full.
class WriteError : public Error {
 public:
  WriteError(const std::string& message, std::error_code code) : Error(message), code_(code) {}
  std::error_code code() const { return code_; }

 private:
  std::error_code code_;
};

}  // namespace doric
#pragma GCC visibility pop
