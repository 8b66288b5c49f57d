// How Python's main thread follows, and stops, a long call that runs on another.
#pragma once

#include <atomic>

#include "host/cli/terminal.hpp"

namespace doric::python {

class Watch {
 public:
  // Not an Error, which would only mark a version as unreadable.
  struct Stopped : std::exception {};

  void start(std::size_t total) { total_ = total; }
  void advance(std::size_t versions) { done_ += versions; }
  std::string bar() const { return total_ == 0 ? "" : cli::progress_bar(done_, total_, watch_.seconds()); }

  void stop() { stopped_ = true; }
  void check() const {
    if (stopped_) throw Stopped();
  }

 private:
  Stopwatch watch_;
  std::atomic<std::size_t> total_ = 0;
  std::atomic<std::size_t> done_ = 0;
  std::atomic<bool> stopped_ = false;
};

}  // namespace doric::python
