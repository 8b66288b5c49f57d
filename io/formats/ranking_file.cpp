#include "io/formats/ranking_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/faults/fault_files.hpp"
#include "io/base/words.hpp"
#include "io/text/csv.hpp"

namespace doric {
namespace {

constexpr std::string_view separators = "\t;, ";
constexpr std::size_t nowhere = std::string_view::npos;

struct Layout {
  char separator = '\0';  // none, if there are only units
  bool has_header = false;
  std::size_t columns = 2;
  std::size_t unit = 0;
  std::size_t score = 1;  // nowhere, if the order of the rows is the ranking
  bool by_rank = false;   // so lower comes first
};

std::optional<double> parse_score(std::string_view text) {
  std::string number(unquote(text));
  if (number.starts_with('+')) number.erase(0, 1);
  std::ranges::replace(number, ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), value);
  if (error == std::errc::invalid_argument || end != number.data() + number.size()) return std::nullopt;
  return error == std::errc{} ? value : std::strtod(number.c_str(), nullptr);
}

bool is_unit_heading(std::string_view text) {
  return is_one_of(heading_key(text), {"name", "unit", "units", "statement", "component", "element", "entity",
                                       "location", "line", "method"});
}

std::optional<Layout> layout_of_header(std::string_view line) {
  for (const char separator : separators) {
    std::vector<std::string_view> headings = split(line, separator);
    const auto find = [&](auto is_wanted) {
      const auto found = std::ranges::find_if(headings, is_wanted);
      return found == headings.end() ? nowhere : static_cast<std::size_t>(found - headings.begin());
    };
    const std::size_t unit = find(is_unit_heading);
    const std::size_t score = find([](std::string_view text) {
      return heading_key(text).starts_with("susp") || is_one_of(heading_key(text), {"score", "value", "probability"});
    });
    const std::size_t rank =
        find([](std::string_view text) { return is_one_of(heading_key(text), {"rank", "position", "place"}); });
    if (unit == nowhere || (score == nowhere && rank == nowhere)) continue;
    return Layout{separator, true, headings.size(), unit, score != nowhere ? score : rank, score == nowhere};
  }
  return std::nullopt;
}

// The last one that is not inside a quoted score.
std::size_t last_separator(std::string_view line, char separator) {
  return line.rfind(separator, line.ends_with('"') ? line.rfind('"', line.size() - 2) : nowhere);
}

char separator_before_score(std::string_view line) {
  for (const char separator : separators) {
    const std::size_t at = last_separator(line, separator);
    if (at != nowhere && parse_score(line.substr(at + 1))) return separator;
  }
  return '\0';
}

Layout find_layout(const File& file, const Version& version) {
  TextStream stream(file);
  std::vector<std::string> lines;
  for (auto line = stream.next_line(); line && lines.size() < 2; line = stream.next_line()) {
    if (!trim(*line).empty() && !line->starts_with('#')) lines.push_back(to_utf8(trim(*line)));
  }
  const auto is_unit = [&](std::string_view text) {
    for (std::size_t unit = 0; unit < version.units.size(); ++unit) {
      if (version.units[unit] == unquote(text)) return true;
    }
    return false;
  };
  if (lines.empty() || is_unit(lines[0])) return {};
  if (const auto layout = layout_of_header(lines[0])) return *layout;
  if (const char separator = separator_before_score(lines[0])) return {separator};
  const char separator = is_unit(lines.back()) ? '\0' : separator_before_score(lines.back());
  return {separator, separator != '\0' || is_unit_heading(lines[0])};
}

// In order of first appearance, each with its highest score.
struct Entries {
  std::vector<std::string> names;
  std::vector<double> scores;
  std::unordered_map<std::string, std::size_t> places;

  void add(std::string_view name, double score) {
    const auto [entry, fresh] = places.try_emplace(to_utf8(unguard(name)), names.size());
    if (fresh) names.push_back(entry->first);
    if (fresh) scores.push_back(score);
    scores[entry->second] = std::fmax(scores[entry->second], score);
  }
};

Entries read_entries(const File& file, Layout layout) {
  Entries entries;
  TextStream stream(file);
  const auto add = [&](std::string_view name, std::string_view text) {
    const auto score = trim(text).empty() ? NAN : parse_score(text);
    if (!score) stream.fail(fmt::format("expected a score for {}, but found {}", quote(name), quote(text)));
    entries.add(name, layout.by_rank ? -*score : *score);
  };
  const auto is_entry = [&](std::string_view start) {
    if (entries.names.size() == limits::units) stream.fail("more names than the limit on units");
    return !start.starts_with('#') && !std::exchange(layout.has_header, false);
  };
  if (layout.columns > 2 || layout.unit != 0) {
    for (CsvReader table(stream, layout.separator); table.next();) {
      const std::vector<std::string_view>& fields = table.fields();
      if (std::ranges::all_of(fields, &std::string_view::empty) || !is_entry(fields[0])) continue;
      if (fields.size() != layout.columns)
        table.fail(
            fmt::format("the row has {}, but the header has {}", counted(fields.size(), "field"), layout.columns));
      add(fields[layout.unit], fields[layout.score]);
    }
    return entries;
  }
  // Tools do not quote names, although they hold commas. So the score is what follows the last separator.
  while (const auto raw = stream.next_line()) {
    const std::string_view line = trim(*raw);
    if (line.find_first_not_of(separators) == nowhere || !is_entry(line)) continue;
    if (layout.separator == '\0') {
      entries.add(unquote(line), -static_cast<double>(entries.names.size() + 1));
      continue;
    }
    const std::size_t at = last_separator(line, layout.separator);
    if (at == nowhere) stream.fail("expected a unit and a score, but found " + quote(line));
    add(unquote(line.substr(0, at)), line.substr(at + 1));
  }
  return entries;
}

}  // namespace

OutsideRanking read_ranking(const File& file, const Version& version) {
  Entries entries = read_entries(file, find_layout(file, version));
  const std::vector<std::vector<std::uint32_t>> matches = find_units(version, entries.names);
  OutsideRanking ranking{std::vector<std::optional<double>>(version.units.size()), {}};
  for (std::size_t entry = 0; entry < matches.size(); ++entry) {
    for (const std::uint32_t unit : matches[entry])
      ranking.scores[unit] = std::fmax(ranking.scores[unit].value_or(NAN), entries.scores[entry]);
    if (matches[entry].empty()) ranking.unmatched.push_back(std::move(entries.names[entry]));
  }
  return ranking;
}

}  // namespace doric
