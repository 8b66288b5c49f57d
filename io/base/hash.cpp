#include "io/base/hash.hpp"

#include <xxhash.h>
#ifdef DORIC_XXH_DISPATCH
#include <xxh_x86dispatch.h>  // renames the function below to one that uses the widest vectors
#endif

namespace doric {

std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace doric
