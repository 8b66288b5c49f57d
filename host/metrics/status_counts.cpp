#include "host/metrics/status_counts.hpp"

#include <fmt/format.h>

#include "io/base/strings.hpp"

namespace doric {

void StatusCounts::add(const VersionResult& version) {
  ++total_;
  ++counts_[static_cast<std::size_t>(version.status)];
  // Unreadable versions are reported one by one already.
  if (first_detail_.empty() && version.status != Status::ok && version.status != Status::unreadable)
    first_detail_ = "; " + version.name + ": " + version.detail;
}

std::string StatusCounts::left_out() const {
  std::vector<std::string> parts;
  for (std::size_t status = 0; status < static_cast<std::size_t>(Status::ok); ++status) {
    if (counts_[status] > 0) parts.push_back(fmt::format("{} {}", counts_[status], status_names[status]));
  }
  return parts.empty() ? "" : " (" + join(parts, ", ") + ")";
}

std::string StatusCounts::why_none_is_usable() const { return "no version is usable" + left_out() + first_detail_; }

}  // namespace doric
