// Says what was understood of a version.
#pragma once

#include "host/cli/table.hpp"
#include "io/corpus.hpp"

namespace doric::cli {

struct Description {
  // Reads the version.
  Description(const Corpus& corpus, std::size_t index);

  std::string name;
  std::string error;  // if it is unreadable
  ReadSummary read_summary;
  std::vector<std::string> files;
  std::vector<std::string> passed_over;
  std::vector<std::string> warnings;
  std::size_t failing = 0;
  std::size_t passing = 0;
  std::size_t units = 0;
  std::size_t suspects = 0;
  std::size_t faults = 0;

  std::string for_people() const;
  std::vector<Cell> row() const;
  static std::vector<std::string> columns();
};

// For `rank` and `inspect`.
std::string one_line(std::string_view name, const Version& version);

std::string passed_over_text(const PassedOver& file);

}  // namespace doric::cli
