// When a tie is read in a random order, how far in is a given number of faults found?
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace doric {

// A fault that is found within the tie, once `needed` of its units there have been read.
struct TiedFault {
  std::vector<std::uint32_t> units;  // rising
  std::uint32_t needed = 1;
};

// The expected share of the tie's clean units that come before the `nth` of these faults, from 1, is found.
// Throws if the faults share units in more ways than the limit allows.
double expected_share(std::span<const TiedFault> faults, std::size_t nth);

}  // namespace doric
