// Checksums and fingerprints, by XXH3.
#pragma once

#include <cstdint>
#include <string_view>

namespace doric {

std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed = 0);

inline std::uint64_t hash_number(std::uint64_t number, std::uint64_t seed) {
  return hash_bytes({reinterpret_cast<const char*>(&number), sizeof number}, seed);
}

}  // namespace doric
