// What changed between two runs, on the versions and methods that both have.
#pragma once

#include "host/results/results.hpp"

namespace doric {

struct MethodChange {
  std::string method;
  double old_accuracy = 0;  // both over the paired versions alone
  double new_accuracy = 0;
  std::size_t better = 0;  // versions
  std::size_t worse = 0;
  int direction = 0;  // 1 if the accuracy is worse, -1 if it is better
  bool regressed = false;
};

struct VersionChange {
  std::string version;
  std::size_t better = 0;  // methods
  std::size_t worse = 0;
  std::string method;  // the one whose effort moved most
  double old_effort = 0;
  double new_effort = 0;
};

struct LostVersion {
  std::string version;
  std::string why;
};

struct Comparison {
  double tolerance = 0;
  std::size_t paired_versions = 0;
  std::vector<std::string> differences;
  std::vector<MethodChange> methods;    // worst change first
  std::vector<VersionChange> versions;  // those that changed, largest move first
  std::vector<std::string> new_versions;
  std::vector<LostVersion> lost_versions;  // usable before, and now unusable or gone
  std::vector<std::string> new_methods;
  std::vector<std::string> lost_methods;

  std::size_t regressed_methods() const;
  bool regressed() const { return regressed_methods() > 0 || !lost_versions.empty(); }
};

Comparison compare_results(const Results& before, const Results& after, double tolerance);

}  // namespace doric
