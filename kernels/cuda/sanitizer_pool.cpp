#include "kernels/cuda/sanitizer_pool.hpp"

#if __has_include(<nvtx3/nvToolsExtMem.h>)
#include <nvtx3/nvToolsExtMem.h>
#endif

#include <utility>

namespace doric::gpu {

void SanitizerPool::add(std::span<std::byte> array) {
  if (!array.empty()) announce(arrays_.emplace_back(array));
}

void SanitizerPool::clear() {
  unguard();
  arrays_.clear();
  guard();
}

#ifdef NVTX_EXT_COMPATID_MEM

namespace {

nvtxDomainHandle_t domain() {
  static nvtxDomainHandle_t handle = nvtxDomainCreateA("doric");
  return handle;
}

}  // namespace

void SanitizerPool::guard() {
  const nvtxMemVirtualRangeDesc_t range{memory_.size(), memory_.data()};
  nvtxMemHeapDesc_t heap{};
  heap.extCompatID = NVTX_EXT_COMPATID_MEM;
  heap.structSize = sizeof heap;
  heap.usage = NVTX_MEM_HEAP_USAGE_TYPE_SUB_ALLOCATOR;
  heap.type = NVTX_MEM_TYPE_VIRTUAL_ADDRESS;
  heap.typeSpecificDescSize = sizeof range;
  heap.typeSpecificDesc = &range;
  heap_ = nvtxMemHeapRegister(domain(), &heap);
  for (const std::span<std::byte> array : arrays_) announce(array);
}

void SanitizerPool::unguard() {
  if (heap_ != nullptr)
    nvtxMemHeapUnregister(domain(), static_cast<nvtxMemHeapHandle_t>(std::exchange(heap_, nullptr)));
}

void SanitizerPool::announce(std::span<std::byte> array) const {
  const nvtxMemVirtualRangeDesc_t range{array.size(), array.data()};
  nvtxMemRegionsRegisterBatch_t regions{};
  regions.extCompatID = NVTX_EXT_COMPATID_MEM;
  regions.structSize = sizeof regions;
  regions.regionType = NVTX_MEM_TYPE_VIRTUAL_ADDRESS;
  regions.heap = static_cast<nvtxMemHeapHandle_t>(heap_);
  regions.regionCount = 1;
  regions.regionDescElementSize = sizeof range;
  regions.regionDescElements = &range;
  nvtxMemRegionsRegister(domain(), &regions);
}

#else

void SanitizerPool::guard() {}
void SanitizerPool::unguard() {}
void SanitizerPool::announce(std::span<std::byte> /*array*/) const {}

#endif

}  // namespace doric::gpu
