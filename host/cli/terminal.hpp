// Standard output and standard error: results on the one; progress and warnings on the other.
#pragma once

#include <string>

#include "host/plan/monitor.hpp"
#include "host/plan/warnings.hpp"

namespace doric::cli {

// Writes the text to standard output. Throws if it cannot be written.
void print(std::string_view text);
// Writes the text to standard error.
void tell(std::string_view text);
// One line to standard error, made safe for a terminal.
void warn(std::string_view message);

// Prints the warnings, and why versions were unreadable, to standard error.
void report(const Warnings& warnings);

bool output_is_terminal();
// Bold on a terminal, unless NO_COLOR is set.
std::string strong(std::string_view text);

// A monitor that shows a bar on standard error, if that is a terminal and the work takes a while.
class ProgressBar : public Monitor {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();
};

}  // namespace doric::cli
