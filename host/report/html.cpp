#include "host/report/html.hpp"

#include <fmt/format.h>

#include "host/embedded.hpp"
#include "io/files/markup.hpp"

namespace doric::html {

std::string table(std::string_view id, const Rows& rows) {
  std::string text = fmt::format(R"(<div class="scroll framed whole"><table class="tight wrapping" id="{}">)", id);
  for (const std::vector<TableCell>& row : rows) {
    text += "\n<tr>";
    for (const TableCell& cell : row)
      text += fmt::format(R"(<{0} class="{1}" rowspan="{2}">{3}</{0}>)", &row == rows.data() ? "th" : "td", cell.style,
                          cell.rows, escape_xml(cell.text));
    text += "</tr>";
  }
  return text + "</table></div>\n";
}

std::string note(std::string_view text) { return "<p class=\"note\">" + escape_xml(text) + "</p>\n"; }

std::string section(std::string_view heading, std::string_view note, std::string_view body) {
  return fmt::format("<h2>{}</h2>\n<p class=\"quiet\">{}</p>\n{}", escape_xml(heading), escape_xml(note), body);
}

std::string page(std::string_view command, std::string_view title, std::string_view introduction,
                 std::string_view body) {
  return fmt::format(R"(<!doctype html>
<!-- Written by doric {0}. -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{1} · Doric</title>
<style>
{2}</style>
</head>
<body>
<main>
<h1>{1}</h1>
<p class="quiet">{3}</p>
{4}</main>
</body>
</html>
)",
                     command, escape_xml(title), embedded::page_css(), escape_xml(introduction), body);
}

std::string label(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format(R"svg(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" font-size="12" fill="var(--ink)">{}</text>)svg",
                     x, y, anchor, escape_xml(text));
}

}  // namespace doric::html
