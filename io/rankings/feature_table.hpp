// Reads a table of units by named numbers: for one version, or in one file for all.
#pragma once

#include <map>
#include <vector>

#include "io/files/file.hpp"

namespace doric {

// The rows of one version.
struct FeatureRows {
  std::vector<std::string> units;
  std::vector<std::uint32_t> unit_columns;  // of each unit in the coverage, from 1, or 0 if the table does not say
  std::vector<double> values;               // row by row, with NaN where one is missing
  std::vector<bool> is_faulty;              // empty unless the table has a column of faults
  std::size_t width = 0;
};

struct FeatureTable {
  std::vector<std::string> headings;              // of the features
  std::map<std::string, FeatureRows> by_version;  // the one key is empty if the table names no versions
  std::string roles;                              // of the other columns, for people
};

// Reads the features that have these headings. With none, it reads each column that has no role and holds no text.
// `columns` is what --columns says of the input.
FeatureTable read_features(const File& file, const std::string& input, const std::string& columns,
                           std::vector<std::string> headings = {});

}  // namespace doric
