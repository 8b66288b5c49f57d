#include "io/base/threads.hpp"

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <optional>
#include <thread>
#include <vector>

#include "io/base/heap.hpp"

namespace doric {
namespace {

std::optional<cpu_set_t> allowed_cores() {
  cpu_set_t cores;
  return ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::optional(cores) : std::nullopt;
}

struct Helper {
  const std::function<void(unsigned)>* body;
  unsigned worker;
  std::optional<cpu_set_t> cores;
  pthread_t thread = {};

  static void* run(void* self) {
    const Helper& helper = *static_cast<Helper*>(self);
    if (helper.cores) ::sched_setaffinity(0, sizeof(cpu_set_t), &*helper.cores);
    tune_thread_heap(helper.worker);
    (*helper.body)(helper.worker);
    return nullptr;
  }

  // In a virtual machine, Linux may leave a new thread on its parent's core for a tenth of a second while
  // another core idles. So a helper begins elsewhere, and is then free to go anywhere.
  bool start_elsewhere() {
    const int here = ::sched_getcpu();
    pthread_attr_t attributes;
    if (!cores || CPU_COUNT(&*cores) < 2 || here < 0 || ::pthread_attr_init(&attributes) != 0) return false;
    cpu_set_t others = *cores;
    CPU_CLR(here, &others);
    const bool started = ::pthread_attr_setaffinity_np(&attributes, sizeof others, &others) == 0 &&
                         ::pthread_create(&thread, &attributes, run, this) == 0;
    ::pthread_attr_destroy(&attributes);
    return started;
  }

  bool start() { return start_elsewhere() || ::pthread_create(&thread, nullptr, run, this) == 0; }
};

}  // namespace

unsigned available_threads() {
  const auto cores = allowed_cores();
  return cores ? static_cast<unsigned>(CPU_COUNT(&*cores)) : std::max(std::thread::hardware_concurrency(), 1U);
}

void run_on_threads(std::size_t threads, const std::function<void(unsigned worker)>& body) {
  std::vector<Helper> helpers;
  helpers.reserve(threads);  // running helpers must not move
  for (unsigned worker = 1; worker < threads; ++worker) {
    if (helpers.emplace_back(Helper{&body, worker, allowed_cores()}).start()) continue;
    helpers.pop_back();
    break;
  }
  body(0);
  for (const Helper& helper : helpers) ::pthread_join(helper.thread, nullptr);
}

}  // namespace doric
