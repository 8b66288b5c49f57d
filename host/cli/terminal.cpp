#include "host/cli/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric::cli {
namespace {

bool is_capable_terminal(int descriptor) {
  const char* kind = std::getenv("TERM");
  return ::isatty(descriptor) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

bool& bar_is_showing() {
  static bool showing = false;
  return showing;
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error("standard output cannot be written: " + system_message(errno));
  }
}

void tell(std::string_view text) {
  if (std::exchange(bar_is_showing(), false)) std::fputs(fmt::format("\r{:79}\r", "").c_str(), stderr);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void warn(std::string_view message) { tell("warning: " + printable(message) + "\n"); }

bool output_is_terminal() { return ::isatty(STDOUT_FILENO) != 0; }

std::string strong(std::string_view text) {
  const char* no_colour = std::getenv("NO_COLOR");
  const bool styled = is_capable_terminal(STDOUT_FILENO) && (no_colour == nullptr || *no_colour == '\0');
  return styled ? fmt::format("\x1b[1m{}\x1b[0m", text) : std::string(text);
}

void report(const Warnings& warnings) {
  for (const std::string& text : warnings.texts()) warn(text);
  for (const std::string& error : warnings.errors()) tell("error: " + printable(error) + "\n");
}

ProgressBar::ProgressBar() {
  if (!is_capable_terminal(STDERR_FILENO)) return;
  on_progress = [watch = Stopwatch(), due = 0.25](const Monitor& monitor) mutable {
    if (watch.seconds() < due) return;
    due = watch.seconds() + 0.1;
    tell(monitor.progress_bar());
    bar_is_showing() = true;
  };
}

ProgressBar::~ProgressBar() { tell(""); }

}  // namespace doric::cli
