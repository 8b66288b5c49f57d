// Reads the rankings that other tools write: for one version, or in one file for all.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/files/file.hpp"

namespace doric {

// Higher scores come first. A rank r, or the r-th place in a list, has the score -r.
struct RankingEntry {
  std::string name;
  double score = 0;
};

// In the order of the file, with any repeats.
using RankingList = std::vector<RankingEntry>;

struct RankingRequest {
  std::string name;          // of the ranking, which picks its column or field where a file has several techniques
  std::string pointer = {};  // a JSON Pointer to where the ranking lies
  bool holds_ranks = false;  // set if bare numbers are ranks and not scores
  // Whether this is the very name of a unit, which settles some doubts about a file's first lines.
  std::function<bool(std::string_view)> is_unit = [](std::string_view) { return false; };
};

RankingList read_ranking(const File& file, const RankingRequest& request);

// By version, as the file spells it. It gives nothing if the file is one version's.
using RankingsByVersion = std::map<std::string, RankingList>;
std::optional<RankingsByVersion> read_rankings_by_version(const File& file, const RankingRequest& request);

}  // namespace doric
