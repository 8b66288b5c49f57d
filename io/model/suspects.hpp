// What scoring needs of a version: its suspect columns and which of them are faulty.
#pragma once

#include "io/model/suspect_columns.hpp"
#include "kernels/columns.hpp"

namespace doric {

struct Counts;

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

  // All that scoring needs, with columns that still point into this.
  Suspects view() const;
  // The same in the least memory, with columns of its own that equal neighbours share.
  Suspects compacted() const;
  // The faulty suspects, rising.
  std::vector<std::uint32_t> faulty(bool with_candidates) const { return faults.counted(with_candidates); }
  // Of all that scoring sees, wherever it was read from.
  std::uint64_t digest() const;
};

// Units in `cleared` are known to be innocent and are left out, which takes them from every rho.
Suspects find_suspects(const Version& version, std::span<const std::uint32_t> cleared = {});
// The same from columns that are gathered already.
Suspects make_suspects(const Version& version, SuspectColumns columns);

}  // namespace doric
