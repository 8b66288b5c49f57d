// Pieces of the pages that need no script: the Top-k report and the history. Every text is escaped here.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace doric::html {

struct TableCell {
  std::string text;
  std::string_view style = {};  // a class of page.css, such as "text" or "best"
  std::size_t rows = 1;
};
using Rows = std::vector<std::vector<TableCell>>;

// The first row has the headings.
std::string table(std::string_view id, const Rows& rows);
// Returns small print, to go below a table or a plot.
std::string note(std::string_view text);
// `body` is markup.
std::string section(std::string_view heading, std::string_view note, std::string_view body);
std::string page(std::string_view command, std::string_view title, std::string_view introduction,
                 std::string_view body);

// SVG text, in the page's ink. `anchor` is start, middle or end.
std::string label(double x, double y, std::string_view anchor, std::string_view text);

}  // namespace doric::html
