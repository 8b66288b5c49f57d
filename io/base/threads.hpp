// Runs one function on several cores.
#pragma once

#include <cstddef>
#include <functional>

namespace doric {

// The cores that this process may use.
unsigned available_threads();

// The caller is worker 0. If the system refuses a thread, there are fewer. `body` must not throw.
void run_on_threads(std::size_t threads, const std::function<void(unsigned worker)>& body);

}  // namespace doric
