// Standard output and standard error: results on the one; progress and warnings on the other.
#pragma once

#include <string>

#include "kernels/stopwatch.hpp"

namespace doric::cli {

// To standard output. Throws if it cannot be written.
void print(std::string_view text);
// To standard error.
void tell(std::string_view text);
// One line to standard error, made safe for a terminal.
void warn(std::string_view message);

bool output_is_terminal();
// Bold on a terminal, unless NO_COLOR is set.
std::string strong(std::string_view text);

// A bar on standard error, if that is a terminal and the work takes a while.
class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void update(std::size_t done, std::size_t total);

 private:
  Stopwatch watch_;
  double next_seconds_ = 0.25;
};

std::string progress_bar(std::size_t done, std::size_t total, double seconds);

}  // namespace doric::cli
