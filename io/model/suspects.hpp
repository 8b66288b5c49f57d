// What scoring needs of a version: its suspect columns and which of them are faulty.
#pragma once

#include "io/model/suspect_columns.hpp"
#include "kernels/backend.hpp"

namespace doric {

// All of a version's faulty units, as Top-k counts them: those that are no suspects too, and the listed faults that
// match no unit.
struct FaultList {
  struct Entry {
    std::string name;
    std::uint32_t suspect = Faults::nowhere;
    bool is_candidate = false;  // it counts only under --with-candidates
  };

  bool is_given = false;       // set even if the list that was given is empty
  std::vector<Entry> entries;  // in the order of the units, and then the unmatched ones
};

// Under --aggregate max, the columns are those of the lines, and what is ranked are the coarser units.
struct CoarseSuspects {
  std::vector<std::uint32_t> unit_of;  // the unit of each, rising
  std::vector<UnitPart> parts;         // sorted by coarse suspect
};

// Moves, but does not copy: `columns` points into `storage` and `starts`, or into those of another.
struct Suspects {
  Suspects() = default;
  Suspects(Suspects&&) = default;
  Suspects& operator=(Suspects&&) = default;
  ~Suspects() = default;

  Columns columns;
  std::uint32_t units = 0;
  std::uint32_t cleared = 0;  // units that would be suspects, but are known to be innocent
  Faults faults;              // numbered by suspect, not by unit
  std::vector<InputWarning> notes;
  std::vector<std::uint32_t> unit_of;  // empty if the columns came from a pack
  Buffer<std::uint64_t> storage;
  std::vector<std::uint32_t> starts;
  std::optional<std::uint64_t> known_digest;
  const Counts* counts = nullptr;  // of a version that is kept in memory, to be scored again and again
  // If this is set, `units`, `faults` and `fault_list` go by the coarser units, and `unit_of` by the lines.
  std::shared_ptr<const CoarseSuspects> coarse;
  std::shared_ptr<const FaultList> fault_list;  // null if a pack lacks it, or was not asked for it

  // Returns how many units a method ranks, and which they are.
  std::uint32_t ranked() const {
    return coarse ? static_cast<std::uint32_t>(coarse->unit_of.size()) : columns.suspects;
  }
  std::span<const std::uint32_t> ranked_units() const { return coarse ? coarse->unit_of : unit_of; }

  // All that scoring needs, with columns that still point into this.
  Suspects view() const;
  // The same in the least memory, with columns of its own that equal neighbours share.
  Suspects compacted() const;
  // The faulty suspects, rising.
  std::vector<std::uint32_t> faulty(bool with_candidates) const { return faults.counted(with_candidates); }
  // Returns a hash of all that scoring sees, wherever it was read from.
  std::uint64_t digest() const;
};

// Units in `cleared` are known to be innocent and are left out, which takes them from every rho.
Suspects find_suspects(const Version& version, std::span<const std::uint32_t> cleared = {});
// Returns what `eval` scores: the same, unless the version keeps its lines for --aggregate max.
Suspects find_scored_suspects(const Version& version);
// Returns the suspects of columns that are gathered already.
Suspects make_suspects(const Version& version, SuspectColumns columns);

}  // namespace doric
