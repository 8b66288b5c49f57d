// Standard output and standard error: results on the one; progress and warnings on the other.
#pragma once

#include <array>
#include <map>
#include <string>

#include "host/eval/version_result.hpp"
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

// Gathers what was wrong or suspicious across versions, to say each kind of thing once.
class Warnings {
 public:
  void add(const VersionResult& version);
  void add(std::string_view version_name, const std::vector<Note>& notes);
  void add(std::string_view version_name, const std::vector<Remark>& remarks);
  void report() const;
  std::size_t unreadable() const { return unreadable_; }

 private:
  struct Seen {
    std::size_t count = 0;
    std::string first;
  };
  std::array<Seen, concern_count> concerns_;
  std::map<std::string, Seen> remarks_;
  std::size_t unreadable_ = 0;
  std::vector<std::string> causes_;
};

}  // namespace doric::cli
