// Turns one version into the two parts that a pack stores, and back.
#pragma once

#include "io/model/suspects.hpp"
#include "io/pack/layout.hpp"

namespace doric::pack {

struct Record {
  std::string hot;   // the suspects, as the kernels read them
  std::string cold;  // the whole version, compressed
};

Record encode(const Version& version, const Suspects& suspects);
Record encode_error(std::string_view message);

// Both functions check every size and index, and throw an Error. The result points into `hot`, which is 8-aligned.
Suspects decode_hot(std::string_view hot, std::uint64_t format = format_version, bool with_fault_list = true);
Version decode_cold(std::string_view cold, std::uint64_t format = format_version);

}  // namespace doric::pack
