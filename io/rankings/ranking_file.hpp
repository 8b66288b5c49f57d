// Reads the rankings that other tools write: for one version, or in one file for all.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "io/files/file.hpp"

namespace doric {

// Higher scores come first. A rank r, or the r-th place in a list, has the score -r.
struct RankingEntry {
  std::string name;
  double score = 0;
  std::uint32_t column = 0;  // of the unit, from 1, if the file says so, as Doric's own scores do
  std::string lines = {};  // the same unit as a range, such as `cart.c:10-20`, if the file has its first and last lines
};

struct RankingRequest {
  std::string name;              // of the ranking, which picks its column or list where a file has several techniques
  std::string pointer = {};      // a JSON Pointer to where the ranking lies
  std::string columns = {};      // what --columns says of it
  bool holds_ranks = false;      // set if bare numbers are ranks and not scores
  bool may_hold_several = true;  // unset if the file is known to be one version's
  // Returns whether this is the very name of a unit, which settles some doubts about a file's first lines.
  std::function<bool(std::string_view)> is_unit = [](std::string_view) { return false; };
};

struct Rankings {
  // Each list is in the order of the file, with any repeats. Its key is its version as the file spells it, or empty.
  std::map<std::string, std::vector<RankingEntry>> by_version;
  std::string roles;  // of the columns, for people
  // Set if the entries have both a method and a line, and so rank whichever of the two is judged.
  bool has_methods_and_lines = false;
  bool has_scores = true;  // if not, each score is minus a rank

  bool names_versions() const { return !by_version.empty() && !by_version.begin()->first.empty(); }
};

Rankings read_rankings(const File& file, const RankingRequest& request);

}  // namespace doric
