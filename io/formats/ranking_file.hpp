// Reads the ranking that another tool made of a version's units.
#pragma once

#include "io/model/version.hpp"
#include "io/text/file.hpp"

namespace doric {

struct OutsideRanking {
  // By unit, higher first. A unit that is listed several times, or was joined from several, has its highest.
  std::vector<std::optional<double>> scores;
  std::vector<std::string> unmatched;  // names
};

// The file has a unit and a score on each line, a table with such columns, or only units, best first.
OutsideRanking read_ranking(const File& file, const Version& version);

}  // namespace doric
