// Runs other programs, without a shell, and ends them all if the user interrupts.
#pragma once

#include <csignal>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "io/base/error.hpp"

namespace doric::record {

struct Process {
  std::vector<std::string> words;
  std::map<std::string, std::string> environment = {};  // is added to Doric's own
  std::string folder = {};
  // Standard output goes to this file, or else to standard error.
  std::string output = {};
  bool errors_to_output = false;
  bool is_quiet = false;  // set if its standard error is dropped
  bool echoes = false;    // set if what goes to `output` is also shown on standard error, as it comes

  // Returns the exit status, or 128 and the signal. Throws if the program cannot be started, or on an interrupt.
  int run() const;
  // The same, and reads `output`.
  int run(std::string& printed) const;
};

struct Interrupted : std::exception {
  explicit Interrupted(int number) : signal(number) {}
  int signal;
};

// While one exists, a signal to end makes Process::run() end every descendant, and throw Interrupted. Later processes
// run as usual, so that what was recorded can be saved, until the next signal.
class InterruptGuard {
 public:
  InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;
  ~InterruptGuard();

 private:
  std::map<int, struct sigaction> before_;
};

std::string text_of(const std::filesystem::path& file);

// `item`, and then what the environment has under that name.
std::string prepended(std::string_view item, const char* variable, char separator);

}  // namespace doric::record
