// Turns the positions of a version's faulty units into the ranks of the Top-k protocol.
#pragma once

#include <span>
#include <vector>

#include "host/methods/techniques/method.hpp"
#include "host/metrics/fault_position.hpp"
#include "host/metrics/target.hpp"

namespace doric {

class RankRule {
 public:
  // A cut of 0 is none.
  RankRule(Ties ties, std::uint32_t cut) : ties_(ties), cut_(cut == 0 ? UINT32_MAX : cut) {}

  // Writes the rank of position i to ranks[slots[i]]. The faulty units of a tie are ranked in the order of the
  // positions.
  void write_ranks(std::span<const FaultPosition> positions, std::span<const std::uint32_t> slots, FaultRank* ranks);
  // Writes the ranks that someone else worked out. `faulty` is rising, and has a rank for each.
  void copy_ranks(const OutsideList& list, std::span<const std::uint32_t> faulty, FaultRank* ranks) const;

 private:
  struct Tie {
    std::uint32_t faulty = 0;
    std::uint32_t ranked = 0;
  };

  Ties ties_;
  std::uint32_t cut_;
  std::vector<Tie> ties_by_faulty_above_;
};

// Returns the position of each faulty unit in an outside ranking, where every entry takes a place and finds at most one
// faulty unit. `faulty` is rising. Under Ties::first, entries with equal scores are read in the order of their units if
// there is coverage, and else as listed.
std::vector<FaultPosition> find_in_list(const OutsideList& list, std::span<const std::uint32_t> faulty, Ties ties,
                                        bool has_coverage);

}  // namespace doric
