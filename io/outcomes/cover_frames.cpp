#include "io/outcomes/cover_frames.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "io/names/location.hpp"
#include "io/names/path_index.hpp"
#include "io/outcomes/name_match.hpp"

namespace doric {
namespace {

// Returns the failures of each row. Where the matrix names no test, only a single failing row can be placed.
std::vector<std::vector<std::uint32_t>> failures_by_row(const Version& version) {
  TestOutcomes outcomes;
  for (const Failure& failure : version.failures) outcomes.tests.push_back({failure.test, Verdict::failed});
  std::vector<std::vector<std::uint32_t>> failures(version.failed.size());
  std::vector<std::size_t> rows;
  Names failing;
  for (std::size_t row = 0; row < version.tests.size(); ++row) {
    if (version.failed[row] != 0) failing.add(version.tests[rows.emplace_back(row)]);
  }
  NameMatch match = match_names(failing, {}, outcomes);
  for (std::size_t index = 0; index < rows.size(); ++index) failures[rows[index]] = std::move(match.entries_of[index]);
  if (version.failures.size() == 1 && std::ranges::count(version.failed, 1) == 1)
    failures[static_cast<std::size_t>(std::ranges::find(version.failed, 1) - version.failed.begin())] = {0};
  return failures;
}

}  // namespace

std::size_t cover_frames(Version& version) {
  if (version.failures.empty()) return 0;
  const auto failures = failures_by_row(version);
  PathIndex files;
  std::unordered_set<std::uint32_t> lines;
  std::unordered_map<std::uint64_t, std::vector<std::size_t>> rows_by_place;
  const auto place = [](std::uint32_t file, std::uint32_t line) { return std::uint64_t{file} << 32 | line; };
  for (std::size_t row = 0; row < failures.size(); ++row) {
    for (const std::uint32_t failure : failures[row]) {
      for (const Frame& frame : version.failures[failure].frames) {
        if (version.failed[row] == 0 || frame.line == 0) continue;
        lines.insert(frame.line);
        rows_by_place[place(files.add(frame.path), frame.line)].push_back(row);
      }
    }
  }
  std::size_t added = 0;
  std::optional<std::string> last_head;
  std::vector<std::uint32_t> matches;
  const auto cover = [&](std::uint32_t unit, std::uint32_t line) {
    if (!lines.contains(line)) return;
    // Neighbours mostly differ in their line alone.
    const std::string_view name = version.units[unit];
    if (const std::string_view head = without_line(name); last_head != head) {
      last_head = head;
      matches = files.matches(locate(name).path);
    }
    for (const std::uint32_t file : matches) {
      const auto found = rows_by_place.find(place(file, line));
      if (found == rows_by_place.end()) continue;
      for (const std::size_t row : found->second) {
        added += version.covered.get(row, unit) ? 0 : 1;
        version.covered.set(row, unit);
      }
    }
  };
  for (std::uint32_t unit = 0; unit < version.units.size(); ++unit) cover(unit, trailing_line(version.units[unit]));
  for (const ContinuationLine& further : version.continuation_lines) cover(further.unit, further.line);
  return added;
}

}  // namespace doric
