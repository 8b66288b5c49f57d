// How a run was made: what run.json holds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/eval/score_batches.hpp"
#include "host/metrics/figure.hpp"
#include "host/metrics/summary.hpp"
#include "host/plan/doric/options.hpp"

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

  Pairs checksums;       // of the folder's other files, by name; empty before format 3
  std::string model;     // the text of model.txt, if the run is one of `learn`
  std::string learning;  // and then what was found on the way, as JSON

  // Returns a setting as a person would write it, or nothing if it was left to Doric.
  std::string setting(std::string_view name) const;
  Protocol protocol() const { return setting("protocol") == "top-k" ? Protocol::top_k : Protocol::effort; }
  Ties ties() const;
  std::uint32_t repeats() const;
  // Returns the columns of summary.csv.
  std::vector<Figure> figures() const;
  // Returns whether the results hold the sizes of the ties, as Settings::keeps_ties() does.
  bool keeps_ties() const { return ties() == Ties::expected && setting("to") == "first" && setting("needs") == "one"; }
  ResultLayout layout(std::size_t method_count) const;
  // Returns the line that goes with every table of figures, as in "Protocol effort; ties expected; …".
  std::string rules() const;
};

// Returns a setting's JSON as a person would write it.
std::string setting_text(std::string_view json);

// The options that can change a result, by name, with their values as JSON text. The reading options are taken from
// `reading`, since a library's caller loads versions in one call and scores them in another.
RunRecord::Pairs recorded_settings(const Options& scoring, const Options& reading);

}  // namespace doric
