// What a run finds out about each version.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "host/methods/outside_rankings.hpp"
#include "host/methods/techniques/method_warning.hpp"
#include "host/metrics/fault_position.hpp"
#include "io/model/version.hpp"

namespace doric {

enum class Status : std::uint8_t { unreadable, no_failing_test, no_faults_given, fault_not_executed, ok };
inline constexpr std::array<std::string_view, 5> status_names{"unreadable", "no-failing-test", "no-faults-given",
                                                              "fault-not-executed", "ok"};

inline std::string_view status_name(Status status) { return status_names[static_cast<std::size_t>(status)]; }

// A row of versions.csv. The counts of an unreadable version are unknown.
struct VersionResult {
  std::string name;
  Status status = Status::unreadable;
  std::uint32_t units = 0;
  std::uint32_t suspects = 0;
  std::uint32_t failing = 0;
  std::uint32_t passing = 0;
  std::uint32_t faults = 0;
  std::uint32_t faulty_suspects = 0;
  std::string detail;
  std::vector<InputWarning> notes;
  std::vector<MethodWarning> remarks = {};
  // These two are for the Top-k protocol. `ranks` has a row for each method, and all those rows for each repeat.
  std::vector<std::string> faulty_names = {};
  std::vector<FaultRank> ranks = {};

  std::span<const FaultRank> ranks_by(std::size_t row) const {
    return std::span(ranks).subspan(row * faulty_names.size(), faulty_names.size());
  }
};

// Versions in order of name, with a row of efforts for each repeat of each that is usable, unless the protocol is
// Top-k.
struct ResultBatch {
  std::vector<VersionResult> versions;
  Buffer<double> efforts;
  Buffer<TieSize> ties;              // one for each effort if the run keeps its ties, and else empty
  std::uint64_t fingerprint = 0;     // the sum over the readable versions, so that batches and shards add up
  std::vector<MatchCounts> matches;  // for each outside source
};

}  // namespace doric
