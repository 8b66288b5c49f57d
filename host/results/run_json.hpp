// run.json: how a result folder was made.
#pragma once

#include <optional>

#include "host/engine/score_batches.hpp"

namespace doric {

struct ReadOptions;

struct ShardRecord {
  Shard shard;
  std::string corpus;  // the same in all shards of one run
  std::size_t corpus_versions = 0;
};

struct RunRecord {
  using Pairs = std::vector<std::pair<std::string, std::string>>;

  std::string program_version = DORIC_VERSION;
  std::vector<std::string> paths;
  Pairs settings;  // those that can change a result; values are JSON text
  Pairs formulas;  // the user's, by name
  std::optional<ShardRecord> shard;
  std::optional<std::uint64_t> fingerprint;  // of what was read
  std::string backend;
  std::size_t cpu_versions = 0;
  std::size_t gpu_versions = 0;
  unsigned threads = 1;
  double find_seconds = 0;
  double score_seconds = 0;

  void note(const BackendUsage& usage);
};

RunRecord describe_run(const Plan& plan, const ReadOptions& options, std::vector<std::string> paths);

inline constexpr std::string_view run_json_start = "{\n  \"format_version\"";
std::string to_json(const RunRecord& run);
RunRecord read_run_record(const std::string& path);

// One line for each setting or shared formula that differs, as in `ties: first -> worst`.
std::vector<std::string> differences(const RunRecord& from, const RunRecord& to);

// A setting's value as a person would write it.
std::string setting_text(std::string_view json);

}  // namespace doric
