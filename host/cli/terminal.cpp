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

constexpr std::size_t most_causes = 10;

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
  constexpr std::size_t width = 30;
  const auto left = static_cast<std::uint64_t>(watch_.seconds() * static_cast<double>(total - done) /
                                               static_cast<double>(std::max<std::size_t>(done, 1))) +
                    1;
  tell(fmt::format("[{:{}}] {} of {} versions, {}:{:02} left", std::string(width * done / total, '#'), width, done,
                   total, left / 60, left % 60));
  bar_is_showing() = true;
}

void Warnings::add(const VersionResult& version) {
  add(version.name, version.notes);
  add(version.name, version.remarks);
  if (version.status == Status::unreadable && ++unreadable_ <= most_causes)
    causes_.push_back(version.name + " is unreadable: " + version.detail);
}

void Warnings::add(std::string_view version_name, const std::vector<Note>& notes) {
  for (const Note& note : notes) {
    Seen& seen = concerns_[static_cast<std::size_t>(note.concern)];
    if (seen.count++ == 0) seen.first = std::string(version_name) + (note.example.empty() ? "" : ": ") + note.example;
  }
}

void Warnings::add(std::string_view version_name, const std::vector<Remark>& remarks) {
  for (const Remark& remark : remarks) {
    Seen& seen = remarks_[remark.what];
    if (std::exchange(seen.count, seen.count + remark.count) == 0)
      seen.first = remark.example.empty() ? version_name : remark.example;
  }
}

void Warnings::report() const {
  for (std::size_t concern = 0; concern < concern_count; ++concern) {
    const Seen& seen = concerns_[concern];
    if (seen.count == 1) warn(fmt::format("{}, in {}", concern_text(static_cast<Concern>(concern)), seen.first));
    if (seen.count > 1)
      warn(fmt::format("{}, in {} versions such as {}", concern_text(static_cast<Concern>(concern)), seen.count,
                       seen.first));
  }
  for (const auto& [what, seen] : remarks_) warn(fmt::format("{}: {}, such as {}", what, seen.count, seen.first));
  for (const std::string& cause : causes_) tell("error: " + printable(cause) + "\n");
  if (unreadable_ > causes_.size())
    tell(fmt::format("error: and {} more; versions.csv lists them all\n", unreadable_ - causes_.size()));
}

}  // namespace doric::cli
