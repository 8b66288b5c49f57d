#include "host/report/diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <set>

#include "io/base/strings.hpp"

namespace doric {
namespace {

// The best lines of a function or a file that are shown.
constexpr std::size_t lines_a_unit = 3;
// Where functions are not known, suspects that are this close share an excerpt.
constexpr std::uint32_t nearby_lines = 5;

const Version& version_of_lines(const Version& version) { return version.unjoined ? *version.unjoined : version; }

bool is_changed(const Version& version, std::uint32_t unit) {
  return unit < version.changed.size() && version.changed[unit] != 0;
}

std::vector<ShownSuspect> list_suspects(const RankedVersion& ranked, std::size_t top, SourceTree* source) {
  const Version& version = ranked.version;
  std::map<std::uint32_t, std::vector<std::uint32_t>> best_lines;
  for (const RankedUnit& line : ranked.lines) {
    std::vector<std::uint32_t>& lines = best_lines[version.unit_of_part[line.unit]];
    if (lines.size() < lines_a_unit) lines.push_back(line.unit);
  }
  std::vector<ShownSuspect> suspects;
  for (const RankedUnit& unit : ranked.ranking | std::views::take(top)) {
    const bool is_joined = best_lines.contains(unit.unit);
    const Version& holder = is_joined ? *version.unjoined : version;
    const std::vector<std::uint32_t> parts = is_joined ? best_lines[unit.unit] : std::vector{unit.unit};
    const SourcePlace place(holder, parts[0]);
    std::vector<std::uint32_t> lines;
    for (const std::uint32_t part : parts) {
      if (const SourcePlace other(holder, part); other.line != 0 && other.file == place.file)
        lines.push_back(other.line);
    }
    suspects.push_back({suspects.size() + 1, unit, std::string(version.units[unit.unit]), place, lines,
                        source == nullptr ? nullptr : source->find(locate(holder.units[parts[0]])),
                        ranked.explanations.empty() ? "" : ranked.explanations[unit.unit].reason,
                        is_changed(holder, parts[0])});
  }
  return suspects;
}

bool belong_together(const SourcePlace& a, const SourcePlace& b) {
  return a.shares_function_with(b) && a.line != 0 && b.line != 0 &&
         (!a.function.empty() || std::max(a.line, b.line) - std::min(a.line, b.line) <= nearby_lines);
}

// Gives each suspect line one of context on either side. A gap of one line is filled, since its mark would be as long.
std::vector<ExcerptLine> make_excerpt(const ShownSuspect& best, const std::set<std::uint32_t>& marked,
                                      const std::set<std::uint32_t>& changed) {
  const SourceFile* file = best.file;
  if (file == nullptr && marked.size() < 2) return {};
  const auto text_of = [&](std::uint32_t number) {
    return file != nullptr && file->has_line(number) ? file->shown_line(number) : "";
  };
  std::set<std::uint32_t> numbers = marked;
  for (const std::uint32_t number : marked) {
    for (const std::uint32_t beside : {number - 1, number + 1}) {
      if (!trim(text_of(beside)).empty()) numbers.insert(beside);
    }
  }
  std::vector<ExcerptLine> excerpt;
  std::size_t indent = std::string::npos;
  for (const std::uint32_t number : numbers) {
    if (file != nullptr && numbers.contains(number + 2)) numbers.insert(number + 1);
    const char mark = number == best.place.line ? '>' : marked.contains(number) ? '*' : ' ';
    excerpt.push_back({number, text_of(number), mark, changed.contains(number),
                       !excerpt.empty() && excerpt.back().number + 1 != number});
    indent = std::min(indent, excerpt.back().text.find_first_not_of(' '));
  }
  for (ExcerptLine& line : excerpt) line.text.erase(0, indent);
  return excerpt;
}

std::vector<Entry> make_entries(std::span<const ShownSuspect> suspects, const Version& lines) {
  std::map<std::string, std::set<std::uint32_t>> changed;
  for (std::uint32_t unit = 0; unit < lines.changed.size(); ++unit) {
    if (!is_changed(lines, unit)) continue;
    const SourcePlace place(lines, unit);
    changed[place.file].insert(place.line);
  }
  std::vector<Entry> entries;
  std::vector<std::set<std::uint32_t>> marked;
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> entries_of_function;
  for (const ShownSuspect& suspect : suspects) {
    std::vector<std::size_t>& earlier = entries_of_function[{suspect.place.file, suspect.place.function}];
    auto found = std::ranges::find_if(
        earlier, [&](std::size_t entry) { return belong_together(entries[entry].best.place, suspect.place); });
    if (found == earlier.end()) {
      found = earlier.insert(found, entries.size());
      entries.push_back({suspect, {}, ""});
      marked.emplace_back();
    }
    marked[*found].insert(suspect.lines.begin(), suspect.lines.end());
  }
  for (std::size_t index = 0; Entry & entry : entries)
    entry.excerpt = make_excerpt(entry.best, marked[index++], changed[entry.best.place.file]);
  return entries;
}

void share_evidence(Diagnosis& diagnosis) {
  std::vector<std::string> common =
      diagnosis.entries.size() > 1 ? diagnosis.entries[0].best.evidence() : std::vector<std::string>();
  for (const Entry& entry : diagnosis.entries) {
    const std::vector<std::string> own = entry.best.evidence();
    std::erase_if(common, [&](const std::string& phrase) { return std::ranges::count(own, phrase) == 0; });
  }
  diagnosis.common_evidence = join(common, "; ");
  for (Entry& entry : diagnosis.entries) {
    std::vector<std::string> own = entry.best.evidence();
    std::erase_if(own, [&](const std::string& phrase) { return std::ranges::count(common, phrase) > 0; });
    entry.evidence = join(own, "; ");
  }
}

std::string name_changed_below(const RankedVersion& ranked, std::size_t top) {
  const Version& version = ranked.version;
  std::set<std::uint32_t> joined;
  for (const RankedUnit& line : ranked.lines) {
    if (is_changed(*version.unjoined, line.unit)) joined.insert(version.unit_of_part[line.unit]);
  }
  constexpr std::size_t most_named = 10;
  std::vector<std::string> names;
  std::size_t count = 0;
  for (std::size_t index = top; index < ranked.ranking.size(); ++index) {
    const std::uint32_t unit = ranked.ranking[index].unit;
    if ((!is_changed(version, unit) && !joined.contains(unit)) || ++count > most_named) continue;
    const SourcePlace place(version, unit);
    names.push_back(fmt::format(
        "{} (rank {})",
        place.line == 0 ? std::string(version.units[unit]) : fmt::format("{}:{}", place.file, place.line), index + 1));
  }
  if (count > most_named) names.push_back(fmt::format("and {} more", count - most_named));
  return count == 0 ? "" : "Changed too, but ranked lower: " + join(names, ", ") + ".";
}

}  // namespace

std::string ShownSuspect::where() const {
  return place.line == 0 || place.file.empty() ? unit : fmt::format("{}:{}", place.file, place.line);
}

std::vector<std::string> ShownSuspect::evidence() const {
  std::vector phrases{fmt::format("run by {} of {} failing and {} of {} passing tests", ranked.ef,
                                  ranked.ef + ranked.nf, ranked.ep, ranked.ep + ranked.np)};
  for (std::string_view rest = reason; !rest.empty();) {
    const std::size_t end = std::min(rest.find("; "), rest.size());
    phrases.emplace_back(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 2, rest.size()));
  }
  return phrases;
}

Diagnosis diagnose(const RankedVersion& ranked, std::size_t top, SourceTree* source) {
  const Version& version = ranked.version;
  Diagnosis diagnosis;
  std::map<std::string, const RecordingNotes::FailedTest*> noted;
  if (version.recording) {
    for (const RecordingNotes::FailedTest& test : version.recording->failures) noted[test.name] = &test;
    diagnosis.reruns = version.recording->reruns;
  }
  for (std::uint32_t test = 0; test < version.failed.size(); ++test) {
    if (version.failed[test] == 0) continue;
    const std::string name(version.test_name(test));
    diagnosis.failures.push_back(noted.contains(name) ? *noted[name] : RecordingNotes::FailedTest{name, "", ""});
  }
  diagnosis.suspects = list_suspects(ranked, top, source);
  diagnosis.entries = make_entries(diagnosis.suspects, version_of_lines(version));
  share_evidence(diagnosis);
  diagnosis.changed_below = name_changed_below(ranked, top);
  return diagnosis;
}

}  // namespace doric
