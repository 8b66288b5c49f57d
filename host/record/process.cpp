#include "host/record/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <thread>

#include "io/base/descriptor.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"

namespace doric::record {
namespace {

using namespace std::chrono_literals;

std::atomic<int> interruption = 0;
std::atomic<bool> reached_children = false;

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

// `pipe` is the descriptor that takes standard output in place of the file, or -1.
pid_t start(const Process& process, int pipe) {
  std::vector<std::string> words = process.words;
  std::vector<std::string> variables;
  for (char* const* entry = environ; *entry != nullptr; ++entry) {
    std::string_view rest = *entry;
    if (!process.environment.contains(std::string(take_until(rest, '=')))) variables.emplace_back(*entry);
  }
  for (const auto& [name, value] : process.environment) variables.emplace_back(name).append("=").append(value);

  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  if (process.output.empty() || pipe >= 0) {
    ::posix_spawn_file_actions_adddup2(&actions, pipe >= 0 ? pipe : STDERR_FILENO, STDOUT_FILENO);
  } else {
    ::posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, process.output.c_str(), O_WRONLY | O_CREAT | O_TRUNC,
                                       0600);
  }
  if (process.errors_to_output) ::posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  if (process.is_quiet) ::posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  if (!process.folder.empty()) ::posix_spawn_file_actions_addchdir_np(&actions, process.folder.c_str());
  pid_t child = 0;
  const int error = ::posix_spawnp(&child, words[0].c_str(), &actions, nullptr, pointers_to(words).data(),
                                   pointers_to(variables).data());
  ::posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw Error(quote(words[0]) + " cannot be started: " + system_message(error));
  return child;
}

std::vector<pid_t> children() {
  std::vector<pid_t> found;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", error)) {
    const auto id = parse_number<std::uint32_t>(entry.path().filename().string());
    std::string status;
    if (id) std::getline(std::ifstream(entry.path() / "stat"), status);
    // The line is `id (name) state parent ...`, and the name may hold anything.
    std::string_view rest = std::string_view(status).substr(status.rfind(')') + 1);
    take_token(rest);
    if (id && take_token(rest) == std::to_string(::getpid())) found.push_back(static_cast<pid_t>(*id));
  }
  return found;
}

// Orphans become this process's children, so ending the children again and again ends every descendant.
void end_descendants() {
  for (std::vector<pid_t> left = children(); !left.empty(); left = children()) {
    for (const pid_t child : left) {
      if (::kill(child, SIGKILL) != 0) return;
      ::waitpid(child, nullptr, 0);
    }
  }
}

void wait_for_children(std::chrono::milliseconds most) {
  for (auto waited = 0ms; waited < most && ::waitpid(-1, nullptr, WNOHANG) >= 0; waited += 10ms)
    std::this_thread::sleep_for(10ms);
}

// The runner gets a moment to clean up, and then the workers and tests that it leaves behind get one.
[[noreturn]] void give_up(pid_t child) {
  if (child != 0 && !reached_children) ::kill(child, interruption);
  for (auto waited = 0ms; child != 0 && waited < 3s && ::waitpid(child, nullptr, WNOHANG) == 0; waited += 10ms)
    std::this_thread::sleep_for(10ms);
  for (const pid_t orphan : children()) ::kill(orphan, SIGTERM);
  wait_for_children(1s);
  end_descendants();
  throw Interrupted(interruption.exchange(0));
}

// Copies the pipe to the file and to standard error, until it is closed or empty after the child's end.
void echo(const Descriptor& pipe, pid_t child, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  std::array<char, 65536> bytes{};
  for (bool has_ended = false; interruption == 0;) {
    pollfd waited{pipe.get(), POLLIN, 0};
    if (::poll(&waited, 1, has_ended ? 0 : 200) <= 0) {
      if (has_ended) return;
      siginfo_t ended{};
      has_ended =
          ::waitid(P_PID, static_cast<id_t>(child), &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid != 0;
      continue;
    }
    const ssize_t count = ::read(pipe.get(), bytes.data(), bytes.size());
    if (count <= 0) return;
    std::fwrite(bytes.data(), 1, static_cast<std::size_t>(count), stderr);
    file.write(bytes.data(), count);
  }
}

}  // namespace

int Process::run() const {
  if (interruption != 0) give_up(0);
  std::array<int, 2> ends{-1, -1};
  if (echoes && ::pipe2(ends.data(), O_CLOEXEC) != 0) throw Error("a pipe cannot be made: " + system_message(errno));
  const Descriptor reading(ends[0]);
  const pid_t child = start(*this, Descriptor(ends[1]).get());
  if (echoes) echo(reading, child, output);
  int status = 0;
  for (pid_t ended = -1; ended != child;) {
    if (interruption != 0) give_up(child);
    ended = ::waitpid(child, &status, 0);
    if (ended < 0 && errno != EINTR) throw Error(quote(words[0]) + " was lost: " + system_message(errno));
  }
  if (interruption != 0) give_up(0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int Process::run(std::string& printed) const {
  const int status = run();
  std::ifstream file(output, std::ios::binary);
  printed.resize(std::filesystem::file_size(output));
  file.read(printed.data(), static_cast<std::streamsize>(printed.size()));
  return status;
}

InterruptGuard::InterruptGuard() {
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);
  struct sigaction action{};
  action.sa_flags = SA_SIGINFO;
  action.sa_sigaction = [](int signal, siginfo_t* info, void*) {
    reached_children = info->si_code == SI_KERNEL;  // a terminal signals the whole group
    interruption = signal;
  };
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    ::sigaction(signal, nullptr, &before_[signal]);
    if (signal != SIGHUP || before_[signal].sa_handler != SIG_IGN) ::sigaction(signal, &action, nullptr);
  }
}

InterruptGuard::~InterruptGuard() {
  if (interruption != 0) end_descendants();
  for (const auto& [signal, action] : before_) ::sigaction(signal, &action, nullptr);
}

std::string text_of(const std::filesystem::path& file) {
  const Buffer<char> text = read_text(File::on_disk(file));
  return {text.data(), text.size()};
}

std::string prepended(std::string_view item, const char* variable, char separator) {
  const char* before = std::getenv(variable);
  return std::string(item) + (before == nullptr || *before == '\0' ? "" : separator + std::string(before));
}

}  // namespace doric::record
