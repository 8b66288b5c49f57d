#include "io/base/threads.hpp"

#include <sched.h>

#include <algorithm>
#include <system_error>
#include <thread>
#include <vector>

#include "io/base/heap.hpp"

namespace doric {

unsigned available_threads() {
  cpu_set_t cores;
  if (::sched_getaffinity(0, sizeof cores, &cores) == 0) return static_cast<unsigned>(CPU_COUNT(&cores));
  return std::max(std::thread::hardware_concurrency(), 1U);
}

void run_on_threads(std::size_t threads, const std::function<void(unsigned worker)>& body) {
  std::vector<std::jthread> helpers;
  for (unsigned worker = 1; worker < threads; ++worker) {
    try {
      helpers.emplace_back([&body, worker] {
        tune_thread_heap(worker);
        body(worker);
      });
    } catch (const std::system_error&) {
      break;
    }
  }
  body(0);
}

}  // namespace doric
