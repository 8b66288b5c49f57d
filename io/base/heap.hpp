// Sets the heap up for speed. That is for Doric's programs to ask: the library leaves its host's heap alone.
#pragma once

namespace doric {

// Call before any thread starts.
void tune_heap();

// Each thread has a heap of its own. This does nothing unless tune_heap() was called.
void tune_thread_heap(unsigned worker);

}  // namespace doric
