// Rankings that another tool made, as methods.
#pragma once

#include <span>

#include "host/methods/techniques/method.hpp"

namespace doric {

// What --columns and --encoding say of one ranking.
struct HowToRead {
  std::string columns;
  std::string encoding;
};

// Returns a ranking that is given as the text of a table or of JSON.
Method table_method(const std::string& name, std::string_view text, const std::string& columns);

// Makes a method from `NAME=PATTERN`, where the pattern gives each version's file, or one file for all. `#/pointer` may
// follow it.
Method ranking_method(std::string_view definition, const HowToRead& how);
// Makes a method from `NAME=FILE`, where the file has the rank of each faulty unit of each version.
Method ranks_method(std::string_view definition, const HowToRead& how);
Method outside_method(std::string name, std::string meaning, std::string origin, OutsideSource source);

// Finds the units of each entry by its name. `unit_columns` may give each entry's column in the coverage, from 1, which
// tells apart the units of one name.
void match_entries(OutsideList& list, const Version& version, std::span<const std::uint32_t> unit_columns = {});

// Marks the entries that are finer than the level, and lets one that matches nothing stand for what holds it.
void lift_entries(OutsideList& list, const Version& version, Level level);
// Keeps only the best of the finer entries of each unit, so that a unit takes one place.
void drop_further_parts(OutsideList& list);

// How much of a ranking could be used. The counts of versions and shards add up.
struct MatchCounts {
  std::size_t missing = 0;  // versions that it has nothing for
  std::size_t names = 0;
  std::size_t unmatched = 0;
  std::string first_entry = {};  // says how the first entry was read, if it matches nothing

  MatchCounts& operator+=(const MatchCounts& other);
  bool matches_nothing() const { return names > 0 && unmatched == names; }
};

// Counts the list, and warns of what is missing or unmatched in it.
MatchCounts count_matches(const Method& method, const OutsideList& list, const Version& version,
                          std::vector<MethodWarning>& warnings);

// For each unit, the key of its highest score, or nan_key if the list leaves it out.
std::vector<Key> keys_by_unit(const OutsideList& list, std::size_t units);

}  // namespace doric
