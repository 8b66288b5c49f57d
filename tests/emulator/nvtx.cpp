// Listens to NVTX's pool calls as compute-sanitizer does, so that a copy which it would report fails here too.
#include "tests/emulator/nvtx.hpp"

#define NVTX_STATIC_INJECTION_IMPL
#define NVTX_NO_IMPL
#include <nvtx3/nvToolsExtMem.h>
#define NVTX_EXT_TYPES_GUARD
#include <nvtx3/nvtxDetail/nvtxExtTypes.h>

#include <algorithm>
#include <cstdlib>
#include <list>

#include "tests/emulator/memory.hpp"
#include "tests/emulator/mock.hpp"

// NVTX leaves this type to the tool.
struct nvtxMemHeap_v1 {
  nvtxMemVirtualRangeDesc_t range;
  std::vector<nvtxMemVirtualRangeDesc_t> arrays;
};

namespace doric::emulator {
namespace {

std::list<nvtxMemHeap_t> heaps;

bool holds(const nvtxMemVirtualRangeDesc_t& range, const void* start, std::size_t bytes) {
  return range.ptr <= start &&
         static_cast<const char*>(start) + bytes <= static_cast<const char*>(range.ptr) + range.size;
}

nvtxMemHeapHandle_t register_heap(nvtxDomainHandle_t /*domain*/, const nvtxMemHeapDesc_t* heap) {
  const std::scoped_lock lock(runtime_mutex());
  const auto range = *static_cast<const nvtxMemVirtualRangeDesc_t*>(heap->typeSpecificDesc);
  if (!on_device(range.ptr, range.size)) std::abort();
  return &heaps.emplace_back(nvtxMemHeap_t{range, {}});
}

void unregister_heap(nvtxDomainHandle_t /*domain*/, nvtxMemHeapHandle_t heap) {
  const std::scoped_lock lock(runtime_mutex());
  if (!on_device(heap->range.ptr, heap->range.size)) std::abort();
  heaps.remove_if([&](const nvtxMemHeap_t& each) { return &each == heap; });
}

void register_arrays(nvtxDomainHandle_t /*domain*/, const nvtxMemRegionsRegisterBatch_t* batch) {
  const std::scoped_lock lock(runtime_mutex());
  for (std::size_t index = 0; index < batch->regionCount; ++index) {
    const auto array = static_cast<const nvtxMemVirtualRangeDesc_t*>(batch->regionDescElements)[index];
    if (!holds(batch->heap->range, array.ptr, array.size)) std::abort();
    batch->heap->arrays.push_back(array);
    ++counts().guarded_arrays;
  }
}

int attach(nvtxExtModuleInfo_t* module) {
  std::intptr_t* const slots = module->segments[0].functionSlots;
  slots[NVTX3EXT_CBID_nvtxMemHeapRegister] = reinterpret_cast<std::intptr_t>(register_heap);
  slots[NVTX3EXT_CBID_nvtxMemHeapUnregister] = reinterpret_cast<std::intptr_t>(unregister_heap);
  slots[NVTX3EXT_CBID_nvtxMemRegionsRegister] = reinterpret_cast<std::intptr_t>(register_arrays);
  return 1;
}

}  // namespace

bool leaves_its_array(const void* start, std::size_t bytes) {
  return bytes > 0 && std::ranges::any_of(heaps, [&](const nvtxMemHeap_t& heap) {
           return holds(heap.range, start, 1) &&
                  std::ranges::none_of(heap.arrays, [&](const auto& array) { return holds(array, start, bytes); });
         });
}

}  // namespace doric::emulator

// NVTX defines this pointer, and calls it at its first use if it is set.
extern "C" NvtxExtInitializeInjectionFunc_t InitializeInjectionNvtxExtension_fnptr;  // NOLINT(*-redundant-declaration)
[[maybe_unused]] static const bool is_attached =
    (InitializeInjectionNvtxExtension_fnptr = doric::emulator::attach) != nullptr;
