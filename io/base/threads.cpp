#include "io/base/threads.hpp"

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <system_error>
#include <thread>
#include <vector>

#include "io/base/heap.hpp"

namespace doric {
namespace {

// In a virtual machine, Linux may leave a new thread waiting on its parent's core while another core idles. Moving it
// once saves a tenth of a short run on two threads. It is then free to go anywhere again.
void move_off_this_core(std::jthread& helper) {
  cpu_set_t allowed;
  const int here = ::sched_getcpu();
  if (here < 0 || ::sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(here, &others);
  if (::pthread_setaffinity_np(helper.native_handle(), sizeof others, &others) == 0)
    ::pthread_setaffinity_np(helper.native_handle(), sizeof allowed, &allowed);
}

}  // namespace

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
      move_off_this_core(helpers.back());
    } catch (const std::system_error&) {
      break;
    }
  }
  body(0);
}

}  // namespace doric
