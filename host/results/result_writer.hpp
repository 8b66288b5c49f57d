// Streams a run into a result folder, which appears whole or not at all.
#pragma once

#include "host/metrics/summary.hpp"
#include "host/results/run_json.hpp"
#include "io/output/staged_folder.hpp"
#include "kernels/buffer.hpp"

namespace doric {

// A batch's lines of versions.csv and effort.csv.
struct BatchRows {
  std::string versions;
  Buffer<char> efforts;
};

class ResultWriter {
 public:
  ResultWriter(const std::string& path, const std::vector<std::string>& methods);

  // Any thread may call this.
  BatchRows format(const ResultBatch& batch) const;
  // Batches must come in order of name.
  void add(const ResultBatch& batch, const BatchRows& rows);

  // Puts the folder in place, and returns what Summariser::finish() does.
  std::vector<GroupSummary> commit(const RunRecord& run);

 private:
  void write_group(const GroupSummary& group, OutputFile& file) const;

  std::vector<std::string> method_fields_;
  StagedFolder folder_;
  OutputFile versions_;
  OutputFile efforts_;
  OutputFile project_rows_;  // they come after `all` in summary.csv, which is known last
  Summariser summariser_;
};

// Writes a whole result folder, under either protocol, from results that are in memory.
void write_results(const std::string& path, const std::vector<std::string>& methods, const ResultBatch& results,
                   const RunRecord& run);

}  // namespace doric
