#include "io/failures/cover_frames.hpp"

#include <algorithm>
#include <map>

#include "io/model/location.hpp"
#include "io/outcomes/name_match.hpp"

namespace doric {
namespace {

// For each row, its failures. Where the matrix names no test, only a single failing row can be placed.
std::vector<std::vector<std::uint32_t>> failures_by_row(const Version& version) {
  TestOutcomes outcomes;
  for (const Failure& failure : version.failures) outcomes.tests.push_back({failure.test, Verdict::failed});
  std::vector<std::vector<std::uint32_t>> failures(version.failed.size());
  if (version.tests.size() != 0) failures = match_names(version.tests, {}, outcomes).entries_of;
  if (version.failures.size() == 1 && std::ranges::count(version.failed, 1) == 1)
    failures[static_cast<std::size_t>(std::ranges::find(version.failed, 1) - version.failed.begin())] = {0};
  return failures;
}

}  // namespace

std::size_t cover_frames(Version& version) {
  if (version.failures.empty()) return 0;
  const auto failures = failures_by_row(version);
  std::multimap<std::uint32_t, std::pair<const Frame*, std::size_t>> by_line;
  for (std::size_t row = 0; row < failures.size(); ++row) {
    for (const std::uint32_t failure : failures[row]) {
      for (const Frame& frame : version.failures[failure].frames) {
        if (version.failed[row] != 0 && frame.line != 0) by_line.emplace(frame.line, std::pair(&frame, row));
      }
    }
  }
  std::size_t added = 0;
  const auto cover = [&](std::uint32_t unit, std::uint32_t line) {
    for (auto [entry, end] = by_line.equal_range(line); entry != end; ++entry) {
      const auto [frame, row] = entry->second;
      if (version.covered.get(row, unit) || !paths_match(frame->path, locate(version.units[unit]).path)) continue;
      version.covered.set(row, unit);
      ++added;
    }
  };
  for (std::uint32_t unit = 0; unit < version.units.size(); ++unit) cover(unit, trailing_line(version.units[unit]));
  for (const ContinuationLine& further : version.continuation_lines) cover(further.unit, further.line);
  return added;
}

}  // namespace doric
