// Parses a query such as `P(H3 given u3 and not f2)` against one version.
#pragma once

#include <optional>
#include <set>

#include "host/query/propositions.hpp"
#include "io/model/version.hpp"

namespace doric {

inline constexpr std::size_t most_query_units = 12;
inline constexpr std::size_t most_query_bytes = 8'000;

struct Query {
  Propositions store;
  Propositions::Id claim = Propositions::never;
  Propositions::Id condition = Propositions::always;
  std::set<std::uint32_t> covering;  // units named in u
  std::set<std::uint32_t> causing;   // in h, H or f
  std::set<std::uint32_t> faulty;    // in f
};

// With a test, from 0, the query is P_k and not the mean over tests. Throws a SyntaxError.
Query parse_query(std::string_view text, const Version& version, std::optional<std::uint32_t> test);

// The atom as it stands at a given test: a constant, unless it asks about that test's causes or a fault.
Propositions::Id atom_at(Propositions& store, const Version& version, Atom atom, std::uint32_t test);

}  // namespace doric
