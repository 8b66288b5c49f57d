#include "io/base/hash.hpp"

#include <fmt/format.h>
#include <xxhash.h>
#ifdef DORIC_XXH_DISPATCH
#include <xxh_x86dispatch.h>  // renames the functions below to ones that use the widest vectors
#endif

#include "io/base/strings.hpp"

namespace doric {

std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

TextChecksum::TextChecksum() : state_(XXH3_createState(), [](XXH3_state_t* state) { XXH3_freeState(state); }) {
  if (!state_) throw std::bad_alloc();
  XXH3_64bits_reset(state_.get());
}

void TextChecksum::add(std::string_view text) {
  while (!text.empty()) {
    const std::string_view piece = take_until(text, '\r');
    XXH3_64bits_update(state_.get(), piece.data(), piece.size());
  }
}

std::string TextChecksum::digits() const { return fmt::format("{:016x}", XXH3_64bits_digest(state_.get())); }

}  // namespace doric
