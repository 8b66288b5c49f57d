// Lets a front end follow a long call, and stop it. Any thread may use a Monitor.
#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <string>

#include "kernels/stopwatch.hpp"

namespace doric {

class Monitor {
 public:
  // This is no Error, since an Error would only mark one version as unreadable.
  struct Stopped : std::exception {};

  // If set, this is called after each advance(), by one thread at a time.
  std::function<void(const Monitor&)> on_progress;

  // `items` must be a literal.
  void start(std::size_t count, const char* items = "versions") {
    items_ = items;
    started_ = watch_.seconds();
    done_ = 0;
    total_ = count;
  }
  void advance(std::size_t count) {
    done_ += count;
    if (on_progress) on_progress(*this);
  }
  // One line, with the time that is left. It is empty before start().
  std::string progress_bar() const;

  void stop() { stopped_ = true; }
  bool is_stopped() const { return stopped_; }
  void throw_if_stopped() const {
    if (stopped_) throw Stopped();
  }

 private:
  Stopwatch watch_;
  std::atomic<const char*> items_ = "versions";
  std::atomic<double> started_ = 0;
  std::atomic<std::size_t> total_ = 0;
  std::atomic<std::size_t> done_ = 0;
  std::atomic<bool> stopped_ = false;
};

}  // namespace doric
