#include "host/cli/terminal.hpp"

#include <fmt/core.h>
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

Progress::~Progress() { tell(""); }

void Progress::update(std::size_t done, std::size_t total) {
  if (watch_.seconds() < next_seconds_) return;
  next_seconds_ = watch_.seconds() + 0.1;
  if (!is_capable_terminal(STDERR_FILENO)) return;
  tell(progress_bar(done, total, watch_.seconds()));
  bar_is_showing() = true;
}

std::string progress_bar(std::size_t done, std::size_t total, double seconds) {
  constexpr std::size_t width = 30;
  const auto left = static_cast<std::uint64_t>(seconds * static_cast<double>(total - done) /
                                               static_cast<double>(std::max<std::size_t>(done, 1))) +
                    1;
  return fmt::format("[{:{}}] {} of {} versions, {}:{:02} left", std::string(width * done / total, '#'), width, done,
                     total, left / 60, left % 60);
}

}  // namespace doric::cli
