#include "host/report/source_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/report/html.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric {
namespace {

struct Mark {
  std::size_t rank;      // from 1
  std::size_t tie_rank;  // that of the first in its tie, so that equals are shaded alike
};

struct MarkedFile {
  const SourceFile* file;
  std::map<std::uint32_t, Mark> marks;  // by line; the best unit of each
};

std::string file_section(const MarkedFile& marked, std::size_t number, std::span<const RankedUnit> ranking) {
  std::string html = fmt::format(
      "<details><summary>{}</summary>\n<div class=\"scroll framed listing source\"><table class=\"code\">\n",
      escape_xml(marked.file->path()));
  for (std::uint32_t line = 1; line <= marked.file->lines(); ++line) {
    const auto mark = marked.marks.find(line);
    if (mark == marked.marks.end()) {
      html += "<tr><td></td>";
    } else {
      const double depth =
          std::log(static_cast<double>(mark->second.tie_rank)) / std::log(static_cast<double>(ranking.size() + 1));
      html += fmt::format(R"(<tr id="f{}-{}" style="--shade:{:.2f}" title="score {}"><td>#{}</td>)", number, line,
                          0.07 + 0.5 * (1 - depth) * (1 - depth), ranking[mark->second.rank - 1].score.text(4),
                          mark->second.rank);
    }
    html +=
        fmt::format("<td>{}</td><td class=\"line\">{}</td></tr>\n", line, escape_xml(marked.file->shown_line(line)));
  }
  return html + "</table></div></details>\n";
}

std::string failure_section(const Diagnosis& diagnosis) {
  std::string html;
  if (!diagnosis.failures.empty())
    html = fmt::format("<h2>{} failed</h2>\n", counted(diagnosis.failures.size(), "test"));
  for (const RecordingNotes::FailedTest& test : diagnosis.failures) {
    html +=
        fmt::format("<p class=\"failure\"><code>{}</code> {}</p>\n", escape_xml(test.name), escape_xml(test.message));
    if (test.trace.empty()) continue;
    html += "<details><summary>Trace</summary><pre class=\"scroll framed code\">";
    for (std::string_view rest = test.trace; !rest.empty();) html += escape_xml(take_until(rest, '\n')) + "\n";
    html += "</pre></details>\n";
  }
  if (!diagnosis.reruns.empty())
    html += html::note("These passed only on a rerun: " + join(diagnosis.reruns, ", ") + ".");
  return html;
}

// `file_number` is that of the section with the entry's whole file.
std::string entry_section(const Entry& entry, std::size_t number, std::optional<std::size_t> file_number) {
  const ShownSuspect& best = entry.best;
  std::string place = escape_xml(best.where());
  if (file_number) place = fmt::format("<a href=\"#f{}-{}\">{}</a>", *file_number, best.place.line, place);
  std::string html =
      fmt::format("<h3 class=\"entry\">{}. {}{}{}{}</h3>\n", number, place, best.place.function.empty() ? "" : " in ",
                  escape_xml(best.place.function), best.ranked.faulty ? " (a known fault)" : "");
  if (!entry.excerpt.empty()) html += "<div class=\"scroll framed listing excerpt\"><table class=\"code\">\n";
  for (const ExcerptLine& line : entry.excerpt) {
    if (line.follows_gap) html += "<tr><td></td><td>⋮</td><td></td><td class=\"line\"></td></tr>\n";
    html +=
        fmt::format("<tr style=\"--shade:{}\"><td>{}</td><td>{}</td><td>{}</td><td class=\"line\">{}</td></tr>\n",
                    line.mark == '>'   ? 0.45
                    : line.mark == '*' ? 0.15
                                       : 0,
                    escape_xml({&line.mark, 1}), line.number, line.is_changed ? "changed" : "", escape_xml(line.text));
  }
  if (!entry.excerpt.empty()) html += "</table></div>\n";
  return html + (entry.evidence.empty() ? "" : html::note(entry.evidence));
}

}  // namespace

SourcePage make_source_page(std::string_view version_name, std::string_view method, const RankedVersion& ranked,
                            const Diagnosis& diagnosis, SourceTree& source) {
  const bool is_joined = !ranked.lines.empty();
  const Names& units = is_joined ? ranked.version.unjoined->units : ranked.version.units;
  const std::span<const RankedUnit> ranking = is_joined ? ranked.lines : ranked.ranking;
  SourcePage page{failure_section(diagnosis), ranking.size()};
  std::vector<MarkedFile> files;
  std::map<const SourceFile*, std::size_t> numbers;
  std::size_t tie_rank = 1;
  for (std::size_t rank = 1; rank <= ranking.size(); ++rank) {
    if (rank > 1 && ranking[rank - 1].score.text() != ranking[rank - 2].score.text()) tie_rank = rank;
    const Location location = locate(units[ranking[rank - 1].unit]);
    const SourceFile* file = source.find(location);
    page.unplaced += file == nullptr ? 1 : 0;
    if (file == nullptr) continue;
    const std::size_t number = numbers.try_emplace(file, files.size()).first->second;
    if (number == files.size()) files.push_back({file, {}});
    files[number].marks.try_emplace(location.line, Mark{rank, tie_rank});
  }

  if (!diagnosis.entries.empty()) page.html += "<h2>Where to look</h2>\n";
  if (!diagnosis.common_evidence.empty())
    page.html += html::note("For every entry: " + diagnosis.common_evidence + ".");
  for (std::size_t number = 0; const Entry& entry : diagnosis.entries)
    page.html += entry_section(
        entry, ++number, numbers.contains(entry.best.file) ? std::optional(numbers[entry.best.file]) : std::nullopt);
  if (!diagnosis.changed_below.empty()) page.html += html::note(diagnosis.changed_below);
  if (page.unplaced > 0)
    page.html += html::note(fmt::format("The source has no line for {}.", counted(page.unplaced, "suspect")));

  std::string whole_files;
  for (std::size_t number = 0; number < files.size(); ++number)
    whole_files += file_section(files[number], number, ranking);
  if (!files.empty())
    page.html += html::section(
        "The whole files",
        "The stronger a line's shade, the higher its rank. Lines that no failing test covers have none.", whole_files);
  page.html = html::page(
      "rank",
      version_name.empty() || ranked.version.recording ? "Suspects" : fmt::format("Suspects in {}", version_name),
      !diagnosis.problem.empty()   ? "There are none: " + diagnosis.problem + "."
      : diagnosis.failures.empty() ? "No test failed."
                                   : fmt::format("{} ranked by {}.", counted(ranked.ranking.size(), "suspect"), method),
      page.html);
  return page;
}

}  // namespace doric
