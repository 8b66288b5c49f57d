// A version's known faults, and the units that each lies in.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace doric {

struct Faults {
  static constexpr std::uint32_t nowhere = UINT32_MAX;

  struct UnitOfFault {
    std::uint32_t unit;
    std::uint32_t fault;  // below `count`

    auto operator<=>(const UnitOfFault&) const = default;
  };

  std::uint32_t count = 0;                // distinct faults, whether or not any unit holds them
  std::vector<std::uint32_t> units;       // rising
  std::vector<std::uint32_t> candidates;  // rising; part of the only fault, under --with-candidates
  // Rising. Empty if there is only one fault, and in a pack of format 1.
  std::vector<UnitOfFault> members = {};

  static Faults of(std::uint32_t count, std::vector<UnitOfFault> members);

  // The faulty units, rising, and with them the candidates if those count.
  std::vector<std::uint32_t> counted(bool with_candidates) const;
  // Returns whether it is known which units belong together, or that cannot matter.
  bool are_told_apart() const { return count <= 1 || units.size() <= 1 || !members.empty(); }

  // Returns the faults with each unit moved to `place(unit)`, or gone if that is `nowhere`.
  Faults renumbered(const std::function<std::uint32_t(std::uint32_t)>& place) const;

  bool operator==(const Faults&) const = default;
};

}  // namespace doric
