// Rankings as text: tables with headings, a unit and a score on each line, plain lists, and FLITSR's groups.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/base/words.hpp"
#include "io/files/csv.hpp"
#include "io/files/text_stream.hpp"
#include "io/rankings/ranking_layouts.hpp"

namespace doric {
namespace {

constexpr std::string_view separators = "\t;, ";
constexpr std::size_t nowhere = std::string_view::npos;

constexpr std::size_t most_title_lines = 5;

// A column that a file does not have is `nowhere`.
struct Layout {
  char separator = '\0';         // none, if there are only units
  std::size_t lines_before = 0;  // the header and any titles, not counting empty lines
  std::size_t columns = 2;
  std::size_t unit = 0;
  std::size_t score = 1;
  bool by_rank = false;  // so lower comes first
  std::size_t trailing_separators = 0;
  std::size_t owner = nowhere;  // the class, where the unit's column has only the signature
  std::size_t version = nowhere;
  std::size_t project = nowhere;
  std::size_t technique = nowhere;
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

std::size_t count_trailing(std::string_view line, char separator) {
  return line.size() - (line.find_last_not_of(separator) + 1);
}

std::optional<Layout> layout_of_header(std::string_view line, const RankingRequest& request) {
  for (const char separator : separators) {
    const std::size_t trailing = count_trailing(line, separator);
    const std::vector<std::string_view> headings = split(line.substr(0, line.size() - trailing), separator);
    const auto find = [&](auto is_wanted) {
      const auto found = std::ranges::find_if(headings, is_wanted);
      return found == headings.end() ? nowhere : static_cast<std::size_t>(found - headings.begin());
    };
    const auto named = [&](std::initializer_list<std::string_view> keys) {
      return find([&](std::string_view text) { return is_one_of(heading_key(text), keys); });
    };
    Layout layout{separator, 1, headings.size(), named({"unit", "signature"}), nowhere, false, trailing};
    if (layout.unit == nowhere) layout.unit = find(is_unit_heading);
    if (layout.unit == nowhere) continue;
    const bool has_signatures = heading_key(headings[layout.unit]) == "signature";
    layout.owner = find(is_class_heading);
    if (layout.owner == nowhere && has_signatures) layout.owner = named({"file"});
    layout.version = find(is_version_heading);
    layout.project = find(is_project_heading);
    layout.technique = named({"technique", "tool"});
    if (layout.technique == nowhere && heading_key(headings[layout.unit]) == "unit" && layout.version != nowhere)
      layout.technique = named({"method"});
    const std::size_t rank = find(is_rank_heading);
    const std::size_t own = named({heading_key(request.name)});
    layout.score = own != nowhere && own != layout.unit && !heading_key(request.name).empty() ? own
                   : request.holds_ranks && rank != nowhere                                   ? rank
                                                                                              : find(is_score_heading);
    if (layout.score == nowhere) layout.score = rank;
    layout.by_rank = request.holds_ranks || (rank != nowhere && layout.score == rank);
    const std::size_t known = 1 + std::ranges::count_if(std::array{layout.version, layout.project, layout.technique},
                                                        [](std::size_t column) { return column != nowhere; });
    const bool is_in_rank_order =
        (has_signatures && layout.owner != nowhere) || (layout.version != nowhere && known == headings.size());
    if (layout.score != nowhere || is_in_rank_order) return layout;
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

bool is_content(std::string_view line) {
  return line.find_first_not_of(separators) != nowhere && !line.starts_with('#');
}

Layout find_layout(const File& file, const RankingRequest& request) {
  TextStream stream(file);
  std::vector<std::string> lines;
  for (auto line = stream.next_line(); line && lines.size() <= most_title_lines; line = stream.next_line()) {
    if (is_content(trim(*line))) lines.push_back(to_utf8(trim(*line)));
  }
  if (lines.empty() || request.is_unit(unquote(lines[0]))) return {};
  for (std::size_t index = 0; index < lines.size(); ++index) {
    if (auto layout = layout_of_header(lines[index], request)) {
      layout->lines_before = index + 1;
      return *layout;
    }
  }
  // Without a known header, one line may come before the units, and Excel's `sep=` before that.
  const std::size_t first = lines[0].starts_with("sep=") && lines.size() > 1 ? 1 : 0;
  for (std::size_t index = first; index < std::min(first + 2, lines.size()) && !request.is_unit(unquote(lines[index]));
       ++index) {
    const std::string_view line = lines[index];
    const std::size_t trailing =
        contains(separators, line.substr(line.size() - 1)) ? count_trailing(line, line.back()) : 0;
    if (const char separator = separator_before_score(line.substr(0, line.size() - trailing)))
      return {separator, index, 2, 0, 1, request.holds_ranks, trailing};
  }
  return {'\0', first + (is_unit_heading(lines[first]) ? 1 : 0)};
}

class TextRankingReader {
 public:
  TextRankingReader(const File& file, Layout layout, const RankingRequest& request)
      : stream_(file), layout_(layout), request_(request) {}

  RankingsByVersion read() {
    layout_.columns > 2 || layout_.unit != 0 || layout_.score != 1 ? read_table() : read_lines();
    if (by_technique_.size() <= 1)
      return by_technique_.empty() ? RankingsByVersion() : std::move(by_technique_.begin()->second);
    const auto own = by_technique_.find(request_.name);
    if (own != by_technique_.end()) return std::move(own->second);
    throw InputError(stream_.path(), 0,
                     fmt::format("it has several techniques, such as {}: name the ranking after the one to take",
                                 quote(by_technique_.begin()->first)));
  }

 private:
  bool is_entry(bool has_content) {
    if (++entries_ > 100 * limits::units) stream_.fail("more names than the limit on units allows");
    if (!has_content || layout_.lines_before == 0) return has_content;
    --layout_.lines_before;
    return false;
  }

  // Without a score, the entry's place is its rank.
  void add(RankingList& list, std::string_view name, std::optional<std::string_view> text) {
    const auto score = !text ? static_cast<double>(list.size() + 1) : trim(*text).empty() ? NAN : parse_score(*text);
    if (!score)
      stream_.fail(fmt::format("expected a {} for {}, but found {}", layout_.by_rank ? "rank" : "score", quote(name),
                               quote(text.value_or(""))));
    if (list.size() == limits::ranking_entries)
      stream_.fail(fmt::format("past the limit of {} entries", limits::ranking_entries));
    if (!name.empty()) list.push_back({to_utf8(unguard(name)), !text || layout_.by_rank ? -*score : *score});
  }

  void read_table() {
    for (CsvReader table(stream_, layout_.separator); table.next();) {
      std::span<const std::string_view> fields = table.fields();
      if (!is_entry(std::ranges::any_of(fields, [](std::string_view field) { return !trim(field).empty(); }) &&
                    !fields[0].starts_with('#')))
        continue;
      while (fields.size() > layout_.columns && fields.back().empty()) fields = fields.first(fields.size() - 1);
      if (fields.size() != layout_.columns)
        table.fail(
            fmt::format("the row has {}, but the header has {}", counted(fields.size(), "field"), layout_.columns));
      const auto at = [&](std::size_t column) {
        return column == nowhere ? std::string() : to_utf8(unguard(trim(fields[column])));
      };
      std::string version = at(layout_.version);
      if (layout_.version != nowhere && version.empty()) table.fail("the row names no version");
      if (layout_.project != nowhere && all_digits(version)) version.insert(0, at(layout_.project) + "/");
      const std::string name =
          layout_.owner == nowhere ? std::string(fields[layout_.unit]) : in_class(at(layout_.owner), at(layout_.unit));
      add(by_technique_[at(layout_.technique)][version], name,
          layout_.score == nowhere ? std::nullopt : std::optional(fields[layout_.score]));
    }
  }

  // Tools do not quote names, although they hold commas. So the score is what follows the last separator.
  void read_lines() {
    RankingList& list = by_technique_[""][""];
    while (const auto raw = stream_.next_line()) {
      std::string_view line = trim(*raw);
      if (!is_entry(is_content(line))) continue;
      if (layout_.separator == '\0') {
        add(list, unquote(line), std::nullopt);
        continue;
      }
      line.remove_suffix(std::min(count_trailing(line, layout_.separator), layout_.trailing_separators));
      const std::size_t at = last_separator(line, layout_.separator);
      if (at == nowhere) stream_.fail("expected a unit and a score, but found " + quote(line));
      add(list, unquote(line.substr(0, at)), line.substr(at + 1));
    }
  }

  TextStream stream_;
  Layout layout_;
  const RankingRequest& request_;
  std::map<std::string, RankingsByVersion> by_technique_;
  std::size_t entries_ = 0;
};

constexpr std::string_view flitsr_group = "Faulty grouping:";

// `Faulty grouping: 0.5 [`, a unit on each line, and `]`. A faulty unit is marked ` (FAULT 0)`.
RankingList read_flitsr(const File& file) {
  RankingList list;
  double score = 0;
  for (TextStream stream(file); const auto raw = stream.next_line();) {
    std::string_view line = trim(*raw);
    if (line.starts_with(flitsr_group)) {
      line.remove_prefix(flitsr_group.size());
      const std::string_view number = take_token(line, " [");
      // Without scores, the groups are in rank order.
      score = number.empty() ? -static_cast<double>(list.size() + 1) : parse_score(number).value_or(NAN);
    } else if (!line.empty() && line != "]") {
      if (list.size() == limits::ranking_entries)
        stream.fail(fmt::format("past the limit of {} entries", limits::ranking_entries));
      list.push_back({to_utf8(trim(line.substr(0, line.rfind("(FAULT")))), score});
    }
  }
  return list;
}

}  // namespace

std::optional<RankingsByVersion> read_text_ranking(const File& file, const RankingRequest& request, bool by_version) {
  if (trim(read_head(file)).starts_with(flitsr_group))
    return by_version ? std::nullopt : std::optional(RankingsByVersion{{"", read_flitsr(file)}});
  const Layout layout = find_layout(file, request);
  if (by_version && layout.version == nowhere) return std::nullopt;
  RankingsByVersion lists = TextRankingReader(file, layout, request).read();
  if (by_version || lists.empty()) return lists;
  if (lists.size() > 1)
    throw InputError(file.path(), 0, "it holds several versions, so give its path without {fields}");
  return RankingsByVersion{{"", std::move(lists.begin()->second)}};
}

}  // namespace doric
