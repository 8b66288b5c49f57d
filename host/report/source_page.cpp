#include "host/report/source_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/report/html.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric {
namespace {

constexpr std::string_view opening = R"(<div class="scroll framed"><table class="tight">
<thead><tr><th>Rank</th><th class="text">Unit</th><th>Score</th><th>Failing</th><th>Passing</th><th class="text">Source</th></tr></thead>
<tbody>
)";

struct Mark {
  std::size_t rank;      // from 1
  std::size_t tie_rank;  // that of the first in its tie, so that equals are shaded alike
};

struct MarkedFile {
  const SourceFile* file;
  std::map<std::uint32_t, Mark> marks;  // by line; the best unit of each
};

std::string file_section(const MarkedFile& marked, std::size_t number, std::span<const RankedUnit> ranking) {
  std::string html = fmt::format("<h2>{}</h2>\n<div class=\"scroll framed source\"><table class=\"code\">\n",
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
  return html + "</table></div>\n";
}

}  // namespace

SourcePage make_source_page(std::string_view version_name, std::string_view method, const Names& units,
                            std::span<const RankedUnit> ranking, std::size_t listed, SourceTree& source) {
  SourcePage page{std::string(opening)};
  std::vector<MarkedFile> files;
  std::map<const SourceFile*, std::size_t> numbers;
  std::size_t tie_rank = 1;
  for (std::size_t rank = 1; rank <= ranking.size(); ++rank) {
    const RankedUnit& ranked = ranking[rank - 1];
    if (rank > 1 && ranked.score.text() != ranking[rank - 2].score.text()) tie_rank = rank;
    const Location location = locate(units[ranked.unit]);
    const SourceFile* file = source.find(location);
    std::string name = escape_xml(units[ranked.unit]);
    std::string code;
    if (file != nullptr) {
      const std::size_t number = numbers.try_emplace(file, files.size()).first->second;
      if (number == files.size()) files.push_back({file, {}});
      files[number].marks.try_emplace(location.line, Mark{rank, tie_rank});
      name = fmt::format("<a href=\"#f{}-{}\">{}</a>", number, location.line, name);
      code = escape_xml(trim(file->shown_line(location.line)));
    } else {
      ++page.unplaced;
    }
    if (rank > listed) continue;
    page.html += fmt::format(
        "<tr><td>{}</td><td class=\"text\">{}{}</td><td>{}</td><td>{}</td><td>{}</td><td class=\"text "
        "code\">{}</td></tr>\n",
        rank, name, ranked.faulty ? " <strong>known fault</strong>" : "", ranked.score.text(4), ranked.ef, ranked.ep,
        code);
  }
  page.html += "</tbody></table></div>\n";
  if (page.unplaced > 0)
    page.html +=
        fmt::format("<p class=\"note\">The source folder has no line for {}.</p>\n", counted(page.unplaced, "suspect"));
  for (std::size_t number = 0; number < files.size(); ++number)
    page.html += file_section(files[number], number, ranking);
  page.html = html::page("rank", fmt::format("Suspects in {}", version_name),
                         fmt::format("{} ranked by {}. The stronger a line's shade, the higher its rank; lines that no "
                                     "failing test covers have none.",
                                     counted(ranking.size(), "suspect"), method),
                         page.html);
  return page;
}

}  // namespace doric
