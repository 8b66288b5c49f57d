// Tells ThreadSanitizer which parts of the emulated device run side by side. Without it, these do nothing.
#pragma once

#ifdef DORIC_RACES
#include <sanitizer/tsan_interface.h>
#endif

namespace doric::emulator::races {

#ifdef DORIC_RACES
inline constexpr bool watched = true;
inline void* current() { return __tsan_get_current_fiber(); }
// It comes after all that the current one has done.
inline void* create() { return __tsan_create_fiber(0); }
inline void destroy(void* strand) { __tsan_destroy_fiber(strand); }
// Switching orders nothing: only a release, and a later acquire of the same address, do.
inline void switch_to(void* strand) { __tsan_switch_to_fiber(strand, __tsan_switch_to_fiber_no_sync); }
inline void release(void* address) { __tsan_release(address); }
inline void acquire(void* address) { __tsan_acquire(address); }
#else
inline constexpr bool watched = false;
inline void* current() { return nullptr; }
inline void* create() { return nullptr; }
inline void destroy(void* /*strand*/) {}
inline void switch_to(void* /*strand*/) {}
inline void release(void* /*address*/) {}
inline void acquire(void* /*address*/) {}
#endif

}  // namespace doric::emulator::races
