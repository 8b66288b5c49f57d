// What changed between two runs, on the versions and methods that both have.
#pragma once

#include "host/results/results.hpp"

namespace doric {

struct MethodChange {
  std::string method;
  double old_figure = 0;  // both over the paired versions alone
  double new_figure = 0;
  std::size_t better = 0;  // versions
  std::size_t worse = 0;
  double loss = 0;  // how much worse the figure got; below 0 if it got better, and 0 within the rounding
  bool regressed = false;
};

struct VersionChange {
  std::string version;
  std::size_t better = 0;  // methods
  std::size_t worse = 0;
  std::string method;  // the one whose value moved most
  double old_value = 0;
  double new_value = 0;
};

struct LostVersion {
  std::string version;
  std::string why;
};

struct CompareOptions {
  std::string figure = {};  // empty for the protocol's usual one
  double tolerance = 0;
  bool requires_methods = true;  // if set, a lost method is a regression
};

struct Comparison {
  CompareOptions options;  // with the figure named
  std::size_t paired_versions = 0;
  std::vector<std::string> differences;
  std::vector<MethodChange> methods;    // worst change first
  std::vector<VersionChange> versions;  // those that changed, largest move first
  std::vector<std::string> new_versions;
  std::vector<LostVersion> lost_versions;  // usable before, and now unusable or gone
  std::vector<std::string> new_methods;
  std::vector<std::string> lost_methods;

  std::size_t regressed_methods() const;
  bool regressed() const {
    return regressed_methods() > 0 || !lost_versions.empty() || (options.requires_methods && !lost_methods.empty());
  }
};

// Throws if the runs were judged by different rules, or have nothing in common. A run with expected ties is compared
// with one of average ties by the average, which it can give too.
Comparison compare_results(Results before, Results after, const CompareOptions& options);

}  // namespace doric
