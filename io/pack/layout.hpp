// The fixed-size parts of a pack, as docs/pack.md describes them. Released fields never change.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace doric::pack {

static_assert(std::endian::native == std::endian::little,
              "packs are little-endian and are used as they lie, not parsed");

inline constexpr std::array<char, 8> magic{'\x89', 'D', 'O', 'R', 'I', 'C', '\r', '\n'};
inline constexpr std::uint64_t format_version = 5;

struct Header {
  std::array<char, 8> magic;
  std::uint64_t format_version;
  std::uint64_t file_size;
  std::uint64_t versions;
  std::uint64_t cold_offset;
  std::uint64_t index_offset;
  std::uint64_t fingerprint;  // of all the paths and options that the pack was made from
  std::uint64_t checksum;     // of the index and names, seeded with that of the fields above
};

// The offset counts from the start of the hot or the cold region.
struct Extent {
  std::uint64_t offset;
  std::uint64_t size;
  std::uint64_t checksum;
};

struct Entry {
  Extent hot;
  Extent cold;  // empty for a version that was unreadable; its hot part is then the error
  std::uint64_t fingerprint;
  std::uint64_t name_end;  // in the names, which follow the entries
};

static_assert(sizeof(Header) == 64 && sizeof(Entry) == 64);

}  // namespace doric::pack
