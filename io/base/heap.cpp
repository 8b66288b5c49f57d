#include "io/base/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>

namespace doric {
namespace {

constexpr int first_step_bytes = 256 << 20;  // of addresses; memory is taken only as it is used
constexpr int step_bytes = 8 << 20;
constexpr std::size_t page_bytes = 4096;
// Each costs up to a huge page of memory, which adds up on a large machine.
constexpr unsigned most_tuned_heaps = 8;

bool& is_tuned() {
  static bool tuned = false;
  return tuned;
}

// The advice outlives the block, so what the thread allocates next takes a few page faults and not thousands.
void advise_huge_pages(std::size_t bytes) {
  void* const block = std::aligned_alloc(page_bytes, step_bytes);
  if (block != nullptr) ::madvise(block, bytes, MADV_HUGEPAGE);
  std::free(block);
}

}  // namespace

void tune_heap() {
  // Freed buffers stay in the heap, so that the next version's do not fault their pages in again.
  ::mallopt(M_MMAP_THRESHOLD, 32 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 2 * first_step_bytes);
  ::mallopt(M_TOP_PAD, first_step_bytes);
  advise_huge_pages(first_step_bytes);
  // Growing a heap stalls the page faults of every thread, so it grows in large steps.
  ::mallopt(M_TOP_PAD, step_bytes);
  is_tuned() = true;
}

void tune_thread_heap(unsigned worker) {
  if (is_tuned() && worker < most_tuned_heaps) advise_huge_pages(step_bytes);
}

}  // namespace doric
