// Gathers the columns of the units that some failing test covers, from rows or from planes.
#pragma once

#include "io/model/version.hpp"

namespace doric {

struct SuspectColumns {
  std::vector<std::uint32_t> units;
  Buffer<std::uint64_t> words;                     // laid out as Columns are
  std::uint32_t cleared = 0;                       // units that would be suspects, but are known to be innocent
  std::optional<std::size_t> first_empty_failing;  // the place among the failing tests of the first that covers nothing
};

// Units in `cleared` are left out.
SuspectColumns gather_suspects(const Version& version, std::span<const std::uint32_t> cleared = {});

// 64 tests, with a word for each unit and perhaps some to spare.
using Plane = std::vector<std::uint64_t>;

// The planes hold the failing tests first.
SuspectColumns pick_suspects(std::span<const Plane> planes, std::size_t units, std::size_t failing);

}  // namespace doric
