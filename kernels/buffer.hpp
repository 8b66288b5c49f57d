// A vector for bulk data that is about to be overwritten: it grows without clearing, on cache lines.
#pragma once

#include <algorithm>
#include <cstddef>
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

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t{alignment}));
  }
  void deallocate(T* data, std::size_t /*count*/) { ::operator delete(data, std::align_val_t{alignment}); }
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
