// A vector for bulk data that is about to be overwritten: it grows without clearing, on cache lines.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace doric {

template <class T>
struct BufferAllocator {
  using value_type = T;
  static constexpr std::size_t alignment = 64;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

#ifdef __SANITIZE_ADDRESS__
  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t{alignment}));
  }
  void deallocate(T* data, std::size_t /*count*/) { ::operator delete(data, std::align_val_t{alignment}); }
#else
  // glibc's aligned blocks leave slivers on both sides, which keep freed ones from joining. Here the byte before the
  // data says how far back the block begins.
  T* allocate(std::size_t count) {
    auto* const block = static_cast<std::uint8_t*>(::operator new(count * sizeof(T) + alignment));
    const std::size_t gap = alignment - reinterpret_cast<std::uintptr_t>(block) % alignment;
    block[gap - 1] = static_cast<std::uint8_t>(gap);
    return reinterpret_cast<T*>(block + gap);
  }
  void deallocate(T* data, std::size_t /*count*/) {
    auto* const start = reinterpret_cast<std::uint8_t*>(data);
    ::operator delete(start - start[-1]);
  }
#endif
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const BufferAllocator&) const = default;
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

// Keeps the first `kept` items. With its own allocator, resize() alone would move them one by one.
template <class T>
void grow(Buffer<T>& buffer, std::size_t size, std::size_t kept) {
  if (size > buffer.capacity()) {
    Buffer<T> larger(size + size / 2);
    std::copy_n(buffer.data(), kept, larger.data());
    buffer.swap(larger);
  }
  buffer.resize(size);
}

}  // namespace doric
