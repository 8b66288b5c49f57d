// How a run was made: what run.json holds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/engine/doric/options.hpp"
#include "host/engine/score_batches.hpp"

namespace doric {

struct ShardRecord {
  Shard shard;
  std::string corpus;  // a hash that is the same in all shards of one run
  std::size_t corpus_versions = 0;
};

struct RunRecord {
  using Pairs = std::vector<std::pair<std::string, std::string>>;

  std::string program_version = DORIC_VERSION;
  // These four are empty in the folders of releases before 1.3.0.
  std::string started;
  std::string label;
  std::string host;
  std::string processor;
  std::vector<std::string> paths;
  Pairs settings;                    // see recorded_settings()
  Pairs formulas;                    // the user's, by name
  std::vector<std::string> methods;  // recorded only under Top-k, where no CSV file need name them all
  std::vector<std::pair<std::string, MatchCounts>> rankings;  // how much of each outside ranking could be used
  std::optional<ShardRecord> shard;
  std::optional<std::uint64_t> fingerprint;  // of what was read
  std::string backend;
  std::size_t cpu_versions = 0;
  std::size_t gpu_versions = 0;
  unsigned threads = 1;
  double find_seconds = 0;
  double score_seconds = 0;

  Protocol protocol() const;
};

// The options that can change a result, by name, with their values as JSON text. The reading options are taken from
// `reading`, since a library's caller loads versions in one call and scores them in another.
RunRecord::Pairs recorded_settings(const Options& scoring, const Options& reading);

}  // namespace doric
