// Streams a run of either protocol into a result folder, which appears whole or not at all.
#pragma once

#include "host/metrics/figure.hpp"
#include "host/results/run_json.hpp"
#include "io/files/staged_folder.hpp"
#include "kernels/buffer.hpp"

namespace doric {

// All that can be made of a batch before its turn: its lines of each file, and its part of the summary.
struct BatchRows {
  std::string versions;
  Buffer<char> efforts_or_ranks;
  Buffer<char> ties;
  Buffer<char> repeats;
  std::vector<Observation> observations;
};

class ResultWriter {
 public:
  // Only the run's settings are needed yet.
  ResultWriter(const std::string& path, const std::vector<std::string>& methods, const RunRecord& run);

  // Any thread may call this.
  BatchRows format(const ResultBatch& batch) const;
  // Batches must come in order of name.
  void add(const ResultBatch& batch, const BatchRows& rows);

  // Puts the folder in place, and returns what Summariser::finish() does.
  std::vector<GroupSummary> commit(RunRecord run);

 private:
  OutputFile start_file(std::string_view name, std::string_view header) const;
  void add_rank_rows(Buffer<char>& rows, std::string_view name_field, const VersionResult& version) const;
  void write_group(const GroupSummary& group, OutputFile& file) const;

  Protocol protocol_;
  ResultLayout layout_;
  std::vector<Figure> figures_;
  std::vector<std::string> method_fields_;  // each with the comma before it
  StagedFolder folder_;
  OutputFile versions_;
  OutputFile efforts_or_ranks_;
  std::optional<OutputFile> ties_;
  std::optional<OutputFile> repeats_;
  OutputFile project_rows_;  // they come after `all` in summary.csv, which is known last
  Summariser summariser_;
};

// Writes a whole result folder from results that are in memory.
void write_results(const std::string& path, const std::vector<std::string>& methods, const ResultBatch& results,
                   const RunRecord& run);

}  // namespace doric
