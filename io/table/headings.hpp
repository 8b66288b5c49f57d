// The roles that a column can have, and the headings that give them. headings.tsv has the words.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace doric {

// `start` and `end` are the first and last lines of a unit. `other` is known to be none of the rest.
enum class Role : std::uint8_t {
  version,
  project,
  technique,
  test,
  outcome,
  unit,
  file,
  class_name,
  method,
  line,
  start,
  end,
  column,
  fault,
  patch,
  score,
  rank,
  other
};
inline constexpr std::array<std::string_view, 18> role_names{
    "version", "project", "technique", "test",   "outcome", "unit",  "file",  "class", "method",
    "line",    "start",   "end",       "column", "fault",   "patch", "score", "rank",  "other"};

inline std::string_view name_of(Role role) { return role_names[static_cast<std::size_t>(role)]; }

// Returns the words of a heading in lower case: `OchiaiRank` and `ochiai_rank` both give `ochiai` and `rank`.
std::vector<std::string> heading_words(std::string_view heading);

// Returns how well the heading gives the role, with 0 the best. A whole heading does better than `by_word`.
inline constexpr std::size_t by_word = 1000;
std::optional<std::size_t> heading_fit(std::string_view heading, Role role);

// Returns whether the whole heading is listed in this row of headings.tsv.
bool is_heading_of(std::string_view row, std::string_view heading);

// Returns whether a column of this heading holds outcomes.
bool heads_outcomes(std::string_view heading);

}  // namespace doric
