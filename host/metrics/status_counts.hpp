// Counts what became of a run's versions.
#pragma once

#include <array>
#include <string>

#include "host/metrics/version_result.hpp"

namespace doric {

class StatusCounts {
 public:
  void add(const VersionResult& version);
  std::size_t total() const { return total_; }
  std::size_t of(Status status) const { return counts_[static_cast<std::size_t>(status)]; }

  // As in " (2 unreadable, 1 no-failing-test)". It is empty if every version is usable.
  std::string left_out() const;
  // The error for a run in which no version is usable.
  std::string why_none_is_usable() const;

 private:
  std::size_t total_ = 0;
  std::array<std::size_t, status_names.size()> counts_{};
  std::string first_detail_;
};

}  // namespace doric
