// Device and pinned memory, which the emulator keeps apart from all other.
#pragma once

#include <cstddef>

namespace doric::emulator {

// All device memory lies in this range of addresses, so one comparison checks a kernel's access.
extern std::byte* const device_space;
inline constexpr std::size_t device_space_bytes = std::size_t{16} << 30;

bool on_device(const void* start, std::size_t bytes);
bool is_pinned(const void* start, std::size_t bytes);

// Returns whether a copy that has not yet run reads or writes there. The streams answer.
bool is_awaited(const void* start, std::size_t bytes);

}  // namespace doric::emulator
