// Used buffers, for any thread to fill again. Freed ones would go back to the heap of the thread that made them, and
// every other thread would take fresh pages of its own.
#pragma once

#include <mutex>
#include <vector>

namespace doric {

template <class T>
class Spares {
 public:
  // The latest to be given back, as it was then, or a new one.
  T take() {
    const std::scoped_lock lock(mutex_);
    if (spares_.empty()) return {};
    T spare = std::move(spares_.back());
    spares_.pop_back();
    return spare;
  }

  void give_back(T spare) {
    const std::scoped_lock lock(mutex_);
    spares_.push_back(std::move(spare));
  }

 private:
  std::mutex mutex_;
  std::vector<T> spares_;
};

}  // namespace doric
