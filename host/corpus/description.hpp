// Says what was understood of each version, for `describe`.
#pragma once

#include "host/corpus/difficulty.hpp"
#include "host/plan/doric/options.hpp"
#include "host/plan/monitor.hpp"
#include "io/corpus/corpus.hpp"

namespace doric {

struct Description {
  std::string name;
  std::string error;  // set if the version is unreadable
  ReadSummary read_summary;
  std::string failures;
  std::vector<std::string> files;
  std::vector<std::string> passed_over;
  std::vector<std::string> warnings;
  std::vector<std::string> places;  // of the faults, if there is no coverage
  std::size_t failing = 0;
  std::size_t passing = 0;
  std::size_t units = 0;
  std::size_t suspects = 0;
  std::size_t faults = 0;
  Difficulty difficulty;  // measured only on request
};

struct CorpusDescription {
  std::vector<Description> versions;
  std::vector<std::string> passed_over;  // the files that lie beside no single version
};

// With no paths, the versions are those of --faults.
CorpusDescription describe_corpus(std::span<const std::string> paths, const Options& options, bool with_difficulty,
                                  Monitor& monitor);

// One line, without its end, that is safe in a terminal.
std::string describe_in_one_line(std::string_view name, const Version& version);
std::string test_counts(std::size_t failing, std::size_t passing, const ReadSummary& read_summary);

}  // namespace doric
