// What a run finds out about each version.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "host/methods/techniques/method_warning.hpp"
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
};

// Versions in order of name, with a row of efforts for each that is usable.
struct ResultBatch {
  std::vector<VersionResult> versions;
  Buffer<double> efforts;
  std::uint64_t fingerprint = 0;  // the sum over the readable versions, so that batches and shards add up
};

}  // namespace doric
