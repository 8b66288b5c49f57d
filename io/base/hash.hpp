// Checksums and fingerprints, by XXH3.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

struct XXH3_state_s;

namespace doric {

std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed = 0);

inline std::uint64_t hash_number(std::uint64_t number, std::uint64_t seed) {
  return hash_bytes({reinterpret_cast<const char*>(&number), sizeof number}, seed);
}

// The checksum of a text that arrives in pieces. It leaves out its carriage returns, so that a copy with Windows' line
// ends still matches.
class TextChecksum {
 public:
  TextChecksum();

  void add(std::string_view text);
  // Returns sixteen hexadecimal digits.
  std::string digits() const;

 private:
  std::unique_ptr<XXH3_state_s, void (*)(XXH3_state_s*)> state_;
};

}  // namespace doric
