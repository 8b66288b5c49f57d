#include "io/model/changed_lines.hpp"

#include <algorithm>

#include "io/names/location.hpp"
#include "io/names/path_index.hpp"

namespace doric {

void mark_changed(const ChangedLines& changes, Version& version) {
  struct Place {
    std::uint32_t file;
    std::uint32_t first;
    std::uint32_t last;
  };
  PathIndex files;
  std::vector<Place> places;
  places.reserve(version.units.size());
  for (std::size_t unit = 0; unit < version.units.size(); ++unit) {
    const Location location = locate(version.units[unit]);
    places.push_back({files.add(location.path), location.line, location.last_line});
  }

  // Of two changed files that fit one of the coverage, the one with its very path wins.
  std::vector<const std::vector<std::uint32_t>*> lines_of(files.size());
  for (const auto& [path, lines] : changes) {
    if (const auto file = files.best_match(path); file && (lines_of[*file] == nullptr || files[*file] == path))
      lines_of[*file] = &lines;
  }
  version.changed.assign(places.size(), 0);
  const auto mark = [&](std::size_t unit, std::uint32_t first, std::uint32_t last) {
    const std::vector<std::uint32_t>* lines = lines_of[places[unit].file];
    if (lines != nullptr && std::ranges::lower_bound(*lines, first) != std::ranges::upper_bound(*lines, last))
      version.changed[unit] = 1;
  };
  for (std::size_t unit = 0; unit < places.size(); ++unit) mark(unit, places[unit].first, places[unit].last);
  for (const auto [unit, line] : version.continuation_lines) mark(unit, line, line);
  if (std::ranges::count(version.changed, 1) == 0) version.changed.clear();
}

}  // namespace doric
